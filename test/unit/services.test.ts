import assert from 'node:assert/strict';
import { readSetup } from '../../src/config/setup';
import { encodeValue } from '../../src/protocol/encode-value';
import { decodeErrorList } from '../../src/protocol/standard-application';
import { formatDiagnostic } from '../../src/support/json-document';
import { startController } from '../support/controller';
import { ManualClock } from '../support/manual-clock';
import { folderWith } from '../support/packages';
import { launch, mcxSim } from '../support/processes';

const packageWith = (file) => folderWith({ 'config.json': {}, 'services/services_config.json': file });
const Watchdog = { high: 100_000, tooHigh: 300_000 };

describe("a package's services", () => {
  let clock, controller;
  const parameter = (name) => controller.parameter(name.startsWith('Logic') ? `root/${name}` : `root/Services/${name}`);
  const read = (name) => parameter(name).value;
  const pass = (ms) => {
    for (let time = 0; time < ms; time += 10) {
      clock.jump(10);
      controller.simulator.catchUp();
    }
  };
  const write = (name, value, thenMs = 0) => {
    parameter(name).write(encodeValue(parameter(name).info, value));
    pass(thenMs);
  };
  const errors = () =>
    decodeErrorList(read('Logic/activeErrors')).map(({ level, code, subsystem }) => `${level} ${code} ${subsystem}`);
  const raise = (level, code, subsystem) => {
    write('A/error/serviceErrorCode', code);
    write('A/error/serviceErrorSubsystem', subsystem);
    write('A/error/triggerErrorWithLevel', level, 60);
  };
  async function start(Services, options = {}) {
    clock = new ManualClock();
    const setup = readSetup({ package: packageWith({ Services }) });
    controller = await startController(clock, { setup, modules: [], ...options });
  }
  async function startEngaged(...services) {
    await start(services);
    write('Logic/stateCommand', 2, 400);
    assert.deepEqual([read('Logic/state'), errors(), controller.warnings], [4, [], []]);
  }

  it('get their branches, also with no standard application, and their values again at a restart', async () => {
    const Parameters = { Version: '1.0', Children: [{ Name: 'layers', Type: 'int, input', Value: 4 }] };
    const idle = { Name: 'B', Enabled: false, Watchdog: { Disabled: false } };
    await start([{ Name: 'A', Parameters, Config: { login: 'x' } }, idle], { demo: false });
    write('A/serviceParameters/layers', 9);
    write('A/enableService', false);
    controller.simulator.restart();
    const expected = {
      'A/enableService': true,
      'A/statusWord': 0,
      'A/commandWord': 0,
      'A/serviceParameters/layers': 4,
      'A/watchdog/disable': true,
      'B/enableService': false,
      'B/watchdog/disable': false,
      ':fromState/resetErrors': false,
    };
    assert.deepEqual(Object.keys(expected).map(read), Object.values(expected));
  });

  it('warn when the beat is late, and disengage when it is lost, until it is back', async () => {
    await startEngaged(
      { Name: 'B', Watchdog: { ...Watchdog, Enabled: false, Disabled: false } },
      { Name: 'A', Watchdog },
    );
    write('A/watchdog/disable', false);
    for (let beat = 0; beat < 5; beat++) write('A/watchdog/input', beat % 2 === 0, 110);
    assert.deepEqual(errors(), []);
    pass(10);
    assert.deepEqual(errors(), ['WARNING 20 2']);
    pass(190);
    assert.equal(read('Logic/state'), 4);
    pass(50);
    write('Logic/stateCommand', 255, 200);
    assert.deepEqual([read('Logic/state'), errors()], [6, ['WARNING 20 2', 'FORCED_DISENGAGE 21 2']]);
    write('Logic/stateCommand', 255);
    for (let beat = 0; beat < 3; beat++) write('A/watchdog/input', true, 50);
    assert.deepEqual([read('Logic/state'), errors()], [2, []]);
  });

  it('take only changes for beats with on_input_change', async () => {
    await startEngaged({ Name: 'A', Watchdog });
    write('A/watchdog/disable', false);
    write('A/watchdog/on_input_change', true);
    for (let beat = 0; beat < 5; beat++) write('A/watchdog/input', beat % 2 === 0, 50);
    assert.deepEqual(errors(), []);
    for (let beat = 0; beat < 3; beat++) write('A/watchdog/input', true, 50);
    assert.deepEqual(errors(), ['WARNING 20 1']);
  });

  it('raise errors of each level, with their subsystem', async () => {
    await startEngaged({ Name: 'A' });
    for (const level of [0, 1, 2, 6, -1]) raise(level, 7, 3);
    raise(2, 7, 4);
    assert.deepEqual([read('Logic/state'), errors()], [4, ['INFO 7 3', 'WARNING 7 3', 'WARNING 7 4']]);
    for (const [level, state, name] of [
      [3, 6, 'FORCED_DISENGAGE'],
      [4, 7, 'SHUTDOWN'],
      [5, 7, 'EMERGENCY_STOP'],
    ]) {
      write('Logic/stateCommand', 255, 150);
      raise(level, 2 ** 32 - 1, 9);
      assert.deepEqual([read('Logic/state'), errors()], [state, [`${name} 4294967295 9`]]);
    }
  });

  it('see resetErrors rise at an acknowledgement, and not at a refused one', async () => {
    await startEngaged({ Name: 'A' });
    write('Logic/:busToState/estop_buttons_channel1', [false], 60);
    write('Logic/stateCommand', 255, 10);
    assert.equal(read(':fromState/resetErrors'), false);
    write('Logic/:busToState/estop_buttons_channel1', [true]);
    write('Logic/stateCommand', 255, 200);
    assert.equal(read(':fromState/resetErrors'), true);
    pass(10);
    assert.equal(read(':fromState/resetErrors'), false);
  });

  it('are left out, with a warning, where their file has a mistake', async () => {
    await start([{ Name: 'A' }, { Name: 'A' }]);
    assert.match(controller.warnings.join(), /services_config\.json.*"A" is declared twice/);
    assert.equal(controller.simulator.store.get('root/Services/A/statusWord'), undefined);
  });

  it('are refused past their limits', () => {
    const faults = (file) =>
      readSetup({ package: packageWith(file) })
        .bearableFaults.map(formatDiagnostic)
        .join('\n');
    const many = (length) => ({ Services: Array.from({ length }, (_, n) => ({ Name: `S${n}` })) });
    assert.equal(faults(many(100)), '');
    assert.match(faults(many(101)), /at most 100 services/);
    assert.match(faults(' '.repeat(2 ** 22 + 1)), /larger than 4 MiB/);
    for (const Name of ['', ':fromState', 'x'.repeat(101)])
      assert.match(faults({ Services: [{ Name }] }), /cannot name a service/);
    assert.match(faults({ Services: [{ Name: 'A', Watchdog: { tooHigh: 500 } }] }), /stop comes before the warning/);
  });

  it('are checked by mcx-sim check, with line and column', async () => {
    const text = `{"Services": [
{"Name": "a/b"},
{"Name": "B", "Watchdog": {"high": "1 s", "toHigh": 5}},
{"Parameters": {"Children": [{"Name": "n", "Type": "integer"}]}}]}`;
    const check = launch(process.execPath, [mcxSim, 'check', packageWith(text), '--json']);
    assert.equal(await check.exited, 1);
    const places = JSON.parse(check.output).diagnostics.map(({ file, line, column }) => `${file} ${line}:${column}`);
    const expected = ['2:10', '3:36', '3:43', '4:1', '4:52'].map((place) => `services/services_config.json ${place}`);
    assert.deepEqual(places.sort(), expected);
  });
});
