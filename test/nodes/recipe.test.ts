import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Status } from '../../src/protocol/enums';
import { scratchFolder } from '../support/cleanup';
import { refusal, startController } from '../support/controller';
import { eventually } from '../support/manual-clock';
import { assertLoads, clock, connectionNode, helper, loadFlow, node, simulated } from '../support/node-helper';

const at = (name) => `root/Plant/${name}`;
const setting = (value, more = {}) => ({ kind: 'parameter', value, ...more });
const double = (value) => ({ type: 'DOUBLE', value });

async function start({ recipe = {}, connection = {}, others = [], ...options } = {}) {
  const folder = scratchFolder();
  const parameters = { a: setting(1), b: setting(2), jog: {}, ...options.parameters };
  const controller = await startController(clock, { ...options, parameters });
  const flow = await loadFlow([
    connectionNode({ url: controller.url, ...connection }),
    node('recipe', 'mcx-recipe', { paths: ['root/Plant'], folder, ...recipe }),
    ...others,
  ]);
  await flow.connected('recipe');
  const answers = () => flow.out('recipe').length + flow.errors().length;
  return {
    controller,
    flow,
    folder,
    stored: () => JSON.parse(readFileSync(join(folder, 'p.json'), 'utf8')).values,
    put: (values, name = 'p') =>
      writeFileSync(join(folder, `${name}.json`), JSON.stringify({ format: 'mcx-recipe', version: 1, values })),
    ask: (action, topic = 'p') => flow.ask('recipe', { action, topic }),
    /** The disk takes real time, in which the clock must not run on to a timeout. */
    async save() {
      const before = answers();
      flow.send('recipe', { action: 'save', topic: 'p' });
      await clock.advance(100);
      await eventually(() => answers() > before);
    },
  };
}
const BOTH = { [at('a')]: double(10), [at('b')]: double(20) };

describe('mcx-recipe', () => {
  it('loads', () => assertLoads(node('recipe', 'mcx-recipe'), simulated()));

  it('saves, compares, writes only what differs, lists and deletes', async () => {
    const { controller, ask, save } = await start();
    await save();
    controller.parameter('b').value = 7;
    const differences = [{ path: at('b'), stored: 2, live: 7 }];
    assert.deepEqual((await ask('compare')).payload, differences);
    assert.deepEqual((await ask('apply')).payload, differences);
    assert.deepEqual((await ask('apply')).payload, []);
    assert.deepEqual(controller.written(), ['b=2']);
    assert.deepEqual((await ask('list')).payload, ['p']);
    await ask('delete');
    assert.equal((await ask('apply')).error.code, 'FAILED_TO_OPEN_FILE');
    assert.equal((await ask('aply')).error.code, 'INVALID_VALUE');
  });

  for (const [title, stopped, written, codes] of [
    ['does not undo a stop that comes while it reads', 'a', ['a=0'], ['BUSY']],
    ['goes on after a stop of something else', 'jog', ['jog=0', 'a=10 b=20'], []],
  ]) {
    it(title, async () => {
      const definition = JSON.stringify({
        initial: 'Idle',
        signals: { out: at(stopped) },
        on: { emergencyStop: { do: { set: 'out', value: 0 } } },
        states: { Idle: {} },
      });
      const { controller, flow, put } = await start({ lagMs: 20, others: [node('fsm', 'mcx-fsm', { definition })] });
      put(BOTH);
      await clock.advance(100);
      flow.send('recipe', { action: 'apply', topic: 'p' });
      await eventually(() => controller.ofType('GetParameterListMsg').length > 0);
      flow.send('fsm', { topic: 'emergencyStop' });
      await clock.advance(200);
      assert.deepEqual([controller.written(), flow.errors().map(({ code }) => code)], [written, codes]);
    });
  }

  it("takes the dialog's action and name before the message's, and tells what the recipe lacks", async () => {
    const { controller, ask, put } = await start({ recipe: { action: 'compare', recipe: 'p' } });
    put({ [at('a')]: double(5) });
    const { topic, payload, notInRecipe } = await ask('apply', 'other');
    assert.deepEqual([topic, payload.length, notInRecipe, controller.written()], ['p', 1, [at('b')], []]);
  });

  it('holds no input, output or command of a branch, but an input that is named', async () => {
    const parameters = { stateCommand: setting(2), speed: {} };
    const { save, stored } = await start({ parameters, recipe: { paths: ['root', 'root/Plant/*', at('speed')] } });
    await save();
    assert.deepEqual(
      Object.keys(stored()).filter((path) => /Plant|Command/.test(path)),
      ['a', 'b', 'speed'].map(at),
    );
  });

  it('names all that does not fit in a file, and writes nothing', async () => {
    const { controller, ask, put } = await start({ recipe: { paths: ['root/Plant', 'root/Logic'] } });
    const faults = [
      ['root/Logic/stateCommand', { type: 'INT32', value: 2 }, 'NOT_WRITABLE'],
      ['root/SignalGenerators/SignalGenerator01/amplitude', double(2), 'NOT_WRITABLE'],
      [at('jog'), double(2), 'NOT_WRITABLE'],
      [at('gone'), double(2), 'WRONG_PARAMETER_PATH'],
      [at('b'), { type: 'INT32', value: 2 }, 'INVALID_VALUE'],
    ];
    for (const [path, entry, code] of faults) {
      put({ [at('a')]: double(9), [path]: entry });
      assert.equal((await ask('apply')).error.code, code, path);
    }
    put(Object.fromEntries(faults));
    const { message } = (await ask('apply')).error;
    for (const [path] of faults) assert.ok(message.includes(path), path);
    assert.deepEqual(controller.writes(), []);
  });

  it('restores every type exactly', async () => {
    const parameters = {
      big: setting('18446744073709551615', { type: 'uint64' }),
      single: setting([0.1, 3e20], { type: 'float', length: 2 }),
      huge: setting(1.2345678901234568e20),
      odd: setting([0, 0], { length: 2 }),
      text: setting('é"\n', { type: 'string', length: 8 }),
      raw: setting(Buffer.from([1, 0, 255]), { type: 'bytes', length: 4 }),
    };
    const { controller, ask, save, stored } = await start({ parameters });
    [NaN, -Infinity].forEach((value, index) => controller.parameter('odd').set(value, index));
    const bytes = () => Object.keys(parameters).map((name) => controller.parameter(name).bytes.toString('hex'));
    const before = bytes();
    await save();
    assert.deepEqual(stored()[at('single')].value, [0.1, 3e20]);
    assert.deepEqual((await ask('compare')).payload, []);
    for (const name of Object.keys(parameters)) controller.parameter(name).bytes.fill(65);
    assert.equal((await ask('apply')).payload.length, 6);
    assert.deepEqual(bytes(), before);
  });

  it("speaks in a tag's name and units, and restores the raw value of just its element", async () => {
    const { controller, ask, save } = await start({
      parameters: { list: setting([1, 0.12345], { length: 2 }) },
      connection: { tags: [{ name: 'Gap', path: at('list[1]'), scale: 1000, decimals: 0 }] },
      recipe: { paths: ['Gap'] },
    });
    await save();
    controller.parameter('list').value = [5, 0.2];
    assert.deepEqual((await ask('apply')).payload, [{ path: 'Gap', stored: 123, live: 200 }]);
    assert.deepEqual(controller.parameter('list').value, [5, 0.12345]);
  });

  for (const [path, reason] of [
    ['Ready', /one bit/],
    [at('cycle'), /an output/],
    [at('j*'), /no settings/],
    ['', /no paths/],
  ]) {
    it(`refuses to save the paths "${path}"`, async () => {
      const tags = [{ name: 'Ready', path: 'root/Control/dummyInt32', bit: 1 }];
      const { ask } = await start({ connection: { tags }, recipe: { paths: [path] } });
      assert.match((await ask('save')).error.message, reason);
    });
  }

  it('neither saves nor applies under a force', async () => {
    const { controller, ask, put, folder } = await start();
    controller.parameter('a').overwrite(Buffer.from(new Float64Array([10]).buffer));
    assert.match((await ask('save')).error.message, /force hides the setting of "root\/Plant\/a"/);
    assert.deepEqual(readdirSync(folder), []);
    put(BOTH);
    assert.deepEqual((await ask('compare')).payload[0], { path: at('a'), stored: 10, live: 10, forced: true });
    assert.deepEqual([(await ask('apply')).error.code, controller.writes()], ['NOT_WRITABLE', []]);
  });

  it('compares on a read-only connection, and does not apply', async () => {
    const { controller, ask, put } = await start({ connection: { readOnly: true } });
    put(BOTH);
    assert.equal((await ask('compare')).payload.length, 2);
    assert.deepEqual([(await ask('apply')).error.code, controller.writes()], ['NOT_WRITABLE', []]);
  });

  it('keeps the order of messages that overlap, on a slow controller', async () => {
    const { controller, flow, ask, put } = await start({ lagMs: 20, workers: 4 });
    put(BOTH);
    put({ [at('a')]: double(1) }, 'back');
    for (const topic of ['p', 'back']) flow.send('recipe', { action: 'apply', topic });
    assert.deepEqual((await ask('compare')).payload, [{ path: at('a'), stored: 10, live: 1 }]);
    assert.deepEqual([controller.written(), flow.errors()], [['a=10 b=20', 'a=1'], []]);
  });

  it('waits for a write that shows only some cycles after its reply', async () => {
    const { controller, ask, put } = await start();
    put({ [at('a')]: double(10) });
    controller.intercept = ({ type }) => {
      if (!type.startsWith('Set')) return undefined;
      clock.after(100, () => (controller.parameter('a').value = 10));
      return refusal(Status.OK);
    };
    assert.equal((await ask('apply')).error, undefined);
    assert.deepEqual([controller.parameter('a').value, controller.written()], [10, ['a=10']]);
  });

  for (const [reply, code, notWritten, unknown] of [
    [refusal(Status.OK), 'FAILED', [at('b')], []],
    [refusal(Status.PERMISSION_DENIED), 'PERMISSION_DENIED', [at('b')], []],
    ['ignore', 'OUTCOME_UNKNOWN', [], [at('b')]],
  ]) {
    it(`says what was written when it fails halfway with ${code}`, async () => {
      const { controller, ask, put } = await start({ connection: { timeout: 300 } });
      put(BOTH);
      controller.intercept = ({ type }) => type.startsWith('Set') && (controller.parameter('a').value = 10) && reply;
      const message = await ask('apply');
      assert.deepEqual(
        [message.error.code, message.written, message.notWritten, message.unknown],
        [code, [at('a')], notWritten, unknown],
      );
      assert.match(message.error.message, /Written: "root\/Plant\/a"\. Not (written|known): "root\/Plant\/b"/);
    });
  }

  it('does not apply a recipe that has waited past the timeout', async () => {
    const { controller, flow, ask, put } = await start({ connection: { timeout: 300 } });
    put(BOTH);
    controller.intercept = ({ type }) => type.startsWith('Set') && refusal(Status.OK);
    flow.send('recipe', { action: 'apply', topic: 'p' });
    assert.deepEqual([(await ask('apply')).error.code, controller.writes().length], ['BUSY', 1]);
  });

  for (const [event, interrupt] of Object.entries({
    'an outage': (controller) => controller.simulator.server.refuseFor(100),
    'a deploy': () => void helper.getNode('recipe').close(),
  })) {
    it(`writes nothing late after ${event}`, async () => {
      const { controller, flow, put } = await start({ lagMs: 50 });
      put(BOTH);
      for (let count = 0; count < 3; count++) flow.send('recipe', { action: 'apply', topic: 'p' });
      await clock.advance(20);
      interrupt(controller);
      await clock.advance(1500);
      assert.deepEqual(
        [controller.writes(), flow.errors().map(({ code }) => code)],
        [[], Array(3).fill('NOT_CONNECTED')],
      );
    });
  }
});
