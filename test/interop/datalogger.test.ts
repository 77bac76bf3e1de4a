import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { python } from '../../scripts/vendor-python';
import { readSetup } from '../../src/config/setup';
import { decodeValue } from '../../src/protocol/decode-value';
import { Simulator } from '../../src/simulator/simulator';
import { afterTest, scratchFolder } from '../support/cleanup';
import { eventually, ManualClock } from '../support/manual-clock';
import { launch } from '../support/processes';
import { replayBench } from '../support/replay';

const PATHS = ['dummyBool', 'dummyDouble', 'dummyFloat', 'dummyUint64']
  .map((name) => `root/Control/${name}`)
  .concat('root/ManipulatorControl/jointPositionsActual');

describe("a file from the vendor's DataLogger", () => {
  it('replays cycle for cycle, with a pulse of one cycle, an array and a 64-bit value', async () => {
    const [interpreter, folder] = [python(), scratchFolder()];
    const file = join(folder, 'log.csv');
    const options = { clock: new ManualClock(), warn() {}, demo: true, frameFormat: 1, accounts: [] };
    const source = new Simulator({ ...options, setup: readSetup({}) });
    afterTest(() => source.close());
    const url = await source.listen('ws://127.0.0.1:0:0');
    const logger = launch(interpreter, ['-u', join(__dirname, 'vendor_datalogger.py'), url, file, ...PATHS], {
      env: { ...process.env, TMPDIR: folder },
    });
    const rows = () => (existsSync(file) ? readFileSync(file, 'utf8').split('\n').length - 2 : 0);
    await eventually(() => (source.application.step(), rows() > 0), 60_000);

    const parameters = PATHS.map((path) => source.store.require(path));
    const [pulse, double, float, big, joints] = parameters;
    const sent = [];
    for (let cycle = 0; cycle < 100; cycle++) {
      pulse.value = cycle === 50;
      double.value = Math.sin(cycle) * 10 ** (cycle - 50);
      float.value = cycle / 3;
      big.value = 2n ** 64n - 1n - BigInt(cycle);
      joints.overwrite(Buffer.from(Float64Array.of(1, 2, 3, 4, 5, cycle / 7).buffer));
      source.application.step();
      sent.push(parameters.map((each) => decodeValue(each.info, each.visible())));
      await eventually(() => readFileSync(file, 'utf8').includes(big.value));
    }
    logger.child.stdin.end();
    await logger.printed(/^closed/m);

    const { cycles, dropped } = await replayBench().play(file, PATHS);
    assert.deepEqual([cycles.slice(-100), dropped], [sent, 0]);
  });
});
