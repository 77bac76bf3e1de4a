import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { bulkBriefly, bulkComparisons } from './bulk';
import { comparisons } from './comparisons';
import { completionTimes, inProcess, ours } from './lineup';
import { checked } from './ratios';
import { reactionComparisons, reactionsBriefly } from './reactions';

const all = { ...comparisons, ...bulkComparisons, ...reactionComparisons };

/** Our side only, briefly. It checks that the results are right, and passes no judgement on time. */
async function shortForm(): Promise<void> {
  const brief = { doubles: 1000, warmUpS: 0.5, seconds: 1 };
  const runs = {
    ...Object.fromEntries(
      ['batch', 'frames', 'latest'].map((mode) => [mode, () => ours(mode)({ ...brief, work: 'stream' })]),
    ),
    get: () => ours()({ ...brief, work: 'get' }),
    burst: () => ours()({ ...brief, work: 'burst' }),
    ...bulkBriefly,
    ...reactionsBriefly,
    machines: () => inProcess('machines', { engine: 'ours', seconds: 0.2 }),
    simulator: () => inProcess('simulator', { parameters: 14_000, links: 1000, connections: 5 }),
  };
  for (const [name, run] of Object.entries(runs)) console.log(`${name}: ${checked(await run()).count} right`);
  if ((await completionTimes(14_000)).wrong > 0) throw new Error('Completion missed a path.');
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({ options: { short: { type: 'boolean' } }, allowPositionals: true });
  if (values.short) return shortForm();
  const chosen = Object.entries(all).filter(([name]) => positionals.length === 0 || positionals.includes(name));
  if (chosen.length === 0) throw new Error(`Choose among ${Object.keys(all).join(', ')}.`);
  console.log(`${cpus().length} cores of ${cpus()[0]?.model ?? 'an unknown processor'}, Node ${process.version}\n`);
  console.log('| Work | Figure | Target | Met |\n| --- | --- | --- | --- |');
  for (const [, compare] of chosen) {
    for (const { what, figure, target, met } of await compare())
      console.log(`| ${what} | ${figure} | ${target} | ${met ? 'yes' : '**no**'} |`);
  }
}

main().catch((error: unknown) => {
  console.error(error);
  process.exit(1);
});
