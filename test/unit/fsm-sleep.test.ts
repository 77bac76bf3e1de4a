import assert from 'node:assert/strict';
import { Runner } from '../../src/control/fsm/runner';
import { readDefinition } from '../../src/fsm/definition/read';
import { onModel } from '../support/machines';

const count = { set: 'n', expr: 'n + 1' };
const waiting = { when: { if: 'door', to: 'Done' } };

/** `scansIn` lets time pass while a signal that only another machine reads keeps changing. */
async function start(Wait, rest = {}) {
  const values = { door: 0, level: 0, noise: 0, pump: 0 };
  const model = onModel({ initial: 'Wait', variables: { n: 0 }, states: { Wait, Done: {} }, ...rest }, values);
  const { clock, client, runner } = model;
  const addMachine = (signal) => {
    const source = { initial: 'A', signals: { x: signal }, states: { A: { when: { if: 'x < 0', to: 'B' } }, B: {} } };
    const { definition } = readDefinition(JSON.stringify(source));
    const other = new Runner({ definition, client, clock, cycleMs: 10 }, { report() {}, scanned() {} });
    other.begin();
    return other;
  };
  const neighbour = addMachine('noise');
  const { machine } = runner;
  const scan = machine.scan.bind(machine);
  let scans = 0;
  machine.scan = (image, now) => (scans++, scan(image, now));
  const scansIn = async (ms) => {
    scans = 0;
    await client.run(ms, () => void values.noise++);
    return scans;
  };
  runner.begin();
  await scansIn(100);
  return { ...model, values, machine, neighbour, addMachine, scansIn };
}

describe('a machine that waits', () => {
  const causes = {
    'a signal that it reads': [waiting, ({ values }) => (values.door = 1), 12],
    'an edge': [{ when: { if: 'rose(door)', to: 'Done' } }, ({ values }) => (values.door = 1), 12],
    'an event': [{ ...waiting, on: { go: 'Done' } }, ({ post }) => post('go'), 0],
    'an event, with no signals': [{ on: { go: 'Done' } }, ({ post }) => post('go'), 0],
    'a queued event': [{ ...waiting, on: { go: 'Done' } }, ({ post }) => post('go', 'low'), 11],
    'its timeout': [{ ...waiting, after: { time: '650 ms', to: 'Done' } }, () => undefined, 55],
    'an error': [
      { ...waiting, on: { emergencyStop: 'Done' } },
      ({ runner }) => runner.raiseError({ level: 'emergencyStop', code: 0, message: '' }, undefined),
      0,
    ],
    'a lost connection': [
      { ...waiting, on: { connectionLost: 'Done' } },
      ({ client }) => client.setConnected(false),
      0,
    ],
    'a change that only a read shows': [
      waiting,
      ({ client, values }) => ([client.until.loss, values.door] = [Infinity, 1]),
      60,
    ],
    'stale signals': [
      { ...waiting, on: { signalsStale: 'Done' } },
      ({ client }) => (client.until.loss = client.until.noReads = Infinity),
      660,
    ],
  };
  for (const [cause, [Wait, bringAbout, withinMs]] of Object.entries(causes)) {
    it(`does no scan until it is woken by ${cause}`, async () => {
      const model = await start(Wait);
      assert.equal(await model.scansIn(500), 0);
      bringAbout(model);
      await model.scansIn(withinMs);
      assert.equal(model.machine.chart.leaf, 'Done');
    });
  }

  for (const [need, Wait] of Object.entries({
    'a when that acts': { when: { if: '!door', do: count } },
    timeInState: { when: { if: 'door || timeInState > 9', to: 'Done' } },
    'a running on-delay': { when: { if: "held(!door, '9 s')", to: 'Done' } },
    'an until': { enter: { queue: 'go' }, on: { go: { until: 'door', to: 'Done' } } },
  })) {
    it(`keeps its cycles for ${need}`, async () => assert.equal(await (await start(Wait)).scansIn(200), 20));
  }

  it('looks again once an edge is used up', async () => {
    const { values, machine, scansIn } = await start({ when: { if: '!rose(door) && door', to: 'Done' } });
    values.door = 1;
    await scansIn(30);
    assert.equal(machine.chart.leaf, 'Done');
  });

  it('writes an owed safe value, and sleeps again', async () => {
    const signals = { pump: { path: 'pump', safe: 0 } };
    const { clock, client, values, scansIn } = await start(waiting, { signals });
    [values.pump, client.until.refusal] = [1, clock.now() + 100];
    for (const connected of [false, true]) client.setConnected(connected);
    await scansIn(600);
    assert.deepEqual([values.pump, await scansIn(100)], [0, 0]);
  });

  it('is timed out although its timer fires early', async () => {
    const { clock, machine, post, scansIn } = await start(
      {},
      { states: { Wait: { on: { go: 'Timed' } }, Timed: { after: { time: '200 ms', to: 'Done' } }, Done: {} } },
    );
    const after = clock.after.bind(clock);
    clock.after = (ms, callback) => after(ms === 200 ? 150 : ms, callback);
    post('go');
    await scansIn(200);
    assert.equal(machine.chart.leaf, 'Done');
  });

  it('has the newest frame as its latest image', async () => {
    const { clock, runner, scansIn } = await start(waiting);
    await scansIn(500);
    assert.ok(clock.now() - runner.images.latest.at <= 10);
    assert.equal(runner.images.latest.read('door'), 0);
  });

  it('shares one subscription, and counts each edge while other machines come and go', async () => {
    const { client, values, machine, runner, neighbour, addMachine, scansIn } = await start({
      when: { if: 'changed(door)', do: count },
    });
    for (let turn = 0; turn < 10; turn++) {
      const other = addMachine('level');
      for (values.door of [1, 0]) await scansIn(10);
      await other.close();
    }
    await scansIn(30);
    assert.deepEqual([machine.evaluator.variables.get('n'), client.subscribers.size], [20, 1]);
    await Promise.all([runner.close(), neighbour.close()]);
    assert.deepEqual([client.subscribers.size, client.listeners.size], [0, 0]);
  });
});
