import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';

process.chdir(join(__dirname, '..'));

const failed: string[] = [];

/** Prints the output in one piece at the end, so that jobs side by side do not mix their lines. */
async function run(name: string, args: string[]): Promise<boolean> {
  const began = Date.now();
  console.log(`${name}: started`);
  const env = process.stdout.isTTY ? { FORCE_COLOR: '1', ...process.env } : process.env;
  const child = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'pipe'] });
  const output: Buffer[] = [];
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk: Buffer) => output.push(chunk));
  await once(child, 'close');
  const passed = child.exitCode === 0;
  if (!passed) failed.push(name);
  process.stdout.write(Buffer.concat(output));
  console.log(`${name}: ${passed ? 'passed' : 'FAILED'} in ${Math.round((Date.now() - began) / 1000)} s`);
  return passed;
}

/** A process for each folder, since the node test helper and real Node-RED cannot share one. */
const suite = (folder: string): Promise<boolean> =>
  run(`test/${folder}`, [require.resolve('mocha/bin/mocha.js'), '--reporter', 'dot', `test/${folder}/**/*.test.ts`]);

/** Two jobs at a time. The node tests need no build, so they run beside it. */
async function main(): Promise<void> {
  const built = run('build', ['--require', 'tsx/cjs', 'scripts/build.ts']);
  const waiting = ['flows', 'unit'];
  const work = async (firstJob: Promise<boolean>): Promise<void> => {
    await firstJob;
    if (!(await built)) return;
    for (let folder = waiting.shift(); folder; folder = waiting.shift()) await suite(folder);
  };
  await Promise.all([work(built), work(suite('nodes'))]);
  console.log(failed.length > 0 ? `\nFailed: ${failed.join(', ')}` : '\nAll passed');
  process.exitCode = failed.length > 0 ? 1 : 0;
}

void main();
