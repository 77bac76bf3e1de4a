import assert from 'node:assert/strict';
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { python } from '../../scripts/vendor-python';
import { scratchFolder } from '../support/cleanup';
import { eventually } from '../support/manual-clock';
import { launch, launchSimulator, root } from '../support/processes';

const page = readFileSync(join(root, 'docs/vendor-tools.md'), 'utf8');
const lineOfPage = (start) => page.split('\n').find((line) => line.startsWith(start));

/** The simulator as the manual starts it, but on free ports. */
async function startAsDocumented() {
  const cwd = scratchFolder();
  // The client's tree cache lives in the temporary folder.
  const env = { ...process.env, TMPDIR: cwd, PATH: dirname(python()) + delimiter + process.env.PATH };
  execSync(lineOfPage('openssl '), { cwd, stdio: 'pipe' });
  const [, listen, documentedUrl, cert, file] = lineOfPage('mcx-sim ').split(' ');
  const simulator = await launchSimulator(listen, documentedUrl.replace(/:\d+:\d+$/, ':0:0'), cert, join(cwd, file));
  return { simulator, options: { cwd, env }, here: (text) => text.replaceAll(documentedUrl, simulator.url) };
}

/** To a micrometre or a microradian. */
function isClose(seen, wanted) {
  if (!Array.isArray(wanted)) return Math.abs(seen - wanted) < 1e-6;
  return seen.length === wanted.length && wanted.every((each, index) => isClose(seen[index], each));
}

describe("the vendor's robot package, against mcx-sim", () => {
  it('runs every public method, and the arm ends where it was told to', async () => {
    const { simulator, options } = await startAsDocumented();
    const client = launch(python(), [join(__dirname, 'vendor_robot.py'), simulator.url, 'sim.pem'], options);
    const { methods, unused, checks } = JSON.parse((await client.printed(/^result (.*)\n/m, 75_000))[1]);

    assert.deepEqual([methods, unused], [31, []]);
    assert.deepEqual(
      checks.filter(([, seen, wanted]) => !isClose(seen, wanted)),
      [],
    );
    assert.doesNotMatch(simulator.output, /warning/);
  });

  it("runs the manual's program while the data logger records it", async () => {
    const { options, here } = await startAsDocumented();
    const file = join(options.cwd, 'joints.csv');
    const rows = () => (existsSync(file) ? readFileSync(file, 'utf8').split('\n').slice(1, -1) : []);
    execSync(lineOfPage('echo '), options);
    const [logger, ...flags] = here(lineOfPage('mcx-datalogger.py ')).split(' ');
    launch(logger, flags, options);
    await eventually(() => rows().length > 0, 40_000);

    const program = launch(python(), ['-c', here(/```python\n([^]*?)```/.exec(page)[1])], options);
    assert.deepEqual([await program.exited, program.output], [0, '0.1\n']);
    await eventually(() => isClose(Number(rows().at(-1).split(',')[1]), 0.1), 20_000);
  });
});
