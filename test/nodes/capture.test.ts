import assert from 'node:assert/strict';
import { afterTest } from '../support/cleanup';
import { startController } from '../support/controller';
import { FaultProxy } from '../support/fault-proxy';
import { assertLoads, clock, connectionNode, loadFlow, node, simulated } from '../support/node-helper';

const at = (name) => `root/Plant/${name}`;
const [CYCLE, SIGNAL] = [at('cycle'), at('signal')];
const range = (first, last) => Array.from({ length: last - first + 1 }, (_, n) => first + n);
const offsets = ({ payload, triggerTime }) => payload.map(({ timestamp }) => Math.round(timestamp - triggerTime));
const signalAt = ({ payload, triggerTime }) => payload.find(({ timestamp }) => timestamp === triggerTime)[SIGNAL];

describe('mcx-capture', () => {
  let flow, network, script, losing;
  const becomes = (pattern) => clock.until(() => pattern.test(flow.status('cap').text ?? ''), 10_000, 10);
  async function load(properties = {}, { parameters = {}, tags = [], first = 0 } = {}) {
    [script, losing] = [[], () => false];
    const controller = await startController(clock, {
      demo: false,
      parameters: { signal: { kind: 'output', value: first }, ...parameters },
      iterate: ({ signal }) => script.length > 0 && signal.set(script.shift()),
    });
    const { server } = controller.simulator;
    const accept = server.accept;
    server.accept = (endpoint, channel) => {
      const send = channel.send.bind(channel);
      if (endpoint !== 'request') channel.send = (...given) => losing() || send(...given);
      accept(endpoint, channel);
    };
    network = await FaultProxy.open(clock, controller.url);
    afterTest(() => network.close());
    flow = await loadFlow([
      connectionNode({ url: network.url, tags }),
      node('cap', 'mcx-capture', { paths: [CYCLE], triggerPath: SIGNAL, beforeMs: 20, afterMs: 10, ...properties }),
    ]);
  }
  const start = (...settings) => load(...settings).then(() => becomes(/^armed/));
  /** A value for each cycle. */
  const play = (values) => {
    script = [...values];
    return clock.advance(values.length + 30);
  };
  const hold = (value, cycles) => new Array(cycles).fill(value);

  it('loads', () => assertLoads(node('cap', 'mcx-capture', { paths: ['root/Logic/state'] }), simulated()));

  it('catches a pulse of one cycle, records the trigger too, and arms again', async () => {
    await start();
    await play([...hold(0, 30), 1, ...hold(0, 14), 2, 0]);
    const [first, second, ...more] = flow.out('cap');
    assert.deepEqual([offsets(first), offsets(second), more], [range(-20, 10), range(-20, 10), []]);
    const { payload, triggerTime, _msgid, ...rest } = first;
    const cycle = payload[20][CYCLE];
    assert.deepEqual(
      payload,
      range(-20, 10).map((n) => ({ timestamp: triggerTime + n, [CYCLE]: cycle + n, [SIGNAL]: n === 0 ? 1 : 0 })),
    );
    assert.deepEqual(rest, { topic: SIGNAL, missed: 0, ignored: 0 }, _msgid);
    assert.deepEqual([second.payload[5][SIGNAL], signalAt(second)], [1, 2]);
    await becomes(/^armed, 2 captured$/);
  });

  for (const [triggerOn, expected] of Object.entries({
    rises: [3],
    falls: [0],
    changes: [NaN, 8, 5, 0, NaN, 3, 6],
    above: [6],
    below: [0],
  })) {
    it(`fires when the value ${triggerOn}, on edges only`, async () => {
      await start({ triggerOn, level: '5', beforeMs: 0, afterMs: 0 }, { first: 9 });
      await play([9, NaN, NaN, 8, 5, 0, NaN, 3, 6]);
      assert.deepEqual(flow.out('cap').map(signalAt), expected);
    });
  }

  it('takes tags for paths and the trigger, and splits arrays', async () => {
    const tags = [
      { name: 'amps', path: SIGNAL, scale: 0.5 },
      { name: 'pair', path: at('pair') },
    ];
    const properties = { paths: ['pair'], triggerPath: 'amps', triggerOn: 'above', level: 4, beforeMs: 1, afterMs: 0 };
    await start(properties, { tags, parameters: { pair: { length: 2, value: [7, 8] } } });
    await play([0, 0, 6, 10]);
    const [{ payload, topic, triggerTime }] = flow.out('cap');
    assert.deepEqual(
      [topic, payload[0].amps, payload[1]],
      ['amps', 3, { timestamp: triggerTime, 'pair[0]': 7, 'pair[1]': 8, amps: 5 }],
    );
  });

  it('is triggered by a message, keeps its fields, and says that the ring was not yet full', async () => {
    await start({ triggerPath: '', beforeMs: 5000 });
    const capture = await flow.ask('cap', { action: 'trigger', topic: 'alarm', filename: 'jam.csv' });
    assert.deepEqual(
      [capture.topic, capture.filename, capture.action, capture.cutShort, offsets(capture).at(-1)],
      ['alarm', 'jam.csv', undefined, 'start', 10],
    );
    assert.match((await flow.ask('cap', { action: 'arm' })).error.message, /must be one of trigger/);
  });

  it('counts the triggers that come during a capture, and paces a noisy one', async () => {
    await start({ triggerOn: 'changes', beforeMs: 95, afterMs: 5 });
    await play(range(1, 23));
    assert.deepEqual(flow.out('cap').map(signalAt), [1, 12, 23]);
    assert.deepEqual(
      flow.out('cap').map(({ ignored }) => ignored),
      [4, 10, 6],
    );
  });

  it('sends what an outage cuts short, and sees no edge across the gap', async () => {
    await start({ afterMs: 5000 });
    await play([...hold(0, 30), 1, 0]);
    network.cut();
    script = [1];
    await clock.until(() => flow.out('cap').length > 0, 20);
    const [cut] = flow.out('cap');
    assert.deepEqual([cut.cutShort, offsets(cut).slice(0, 40)], ['outage', range(-20, 19)]);
    await becomes(/connect/);
    await becomes(/^armed/);
    await clock.advance(300, 10);
    assert.equal(flow.status('cap').text, 'armed, 1 captured');
  });

  it('counts lost frames, and sees no edge across a silence that lost some', async () => {
    await start();
    losing = () => script.length >= 3 && script.length <= 6;
    await play([...hold(0, 40), 1, 0]);
    const [{ missed, payload, cutShort }] = flow.out('cap');
    assert.deepEqual([missed, payload.length, cutShort], [4, 27, undefined]);

    [losing, script] = [() => true, [1]];
    await becomes(/^no frames/);
    losing = () => false;
    await becomes(/^armed/);
    await clock.advance(30);
    assert.equal(flow.out('cap').length, 1);
  });

  it('gives a message what led up to a silence, once', async () => {
    await start();
    await clock.advance(30);
    network.freeze('stream');
    await becomes(/^no frames/);
    const capture = await flow.ask('cap');
    assert.deepEqual([capture.cutShort, offsets(capture)], ['outage', range(-20, 0)]);
    assert.equal((await flow.ask('cap')).error.code, 'NOT_CONNECTED');
  });

  for (const [triggerPath, expected] of [
    [at('signl'), /Did you mean/],
    ['root/Plant', /must be one parameter/],
    [at('pair'), /needs one number or boolean/],
  ]) {
    it(`reports the trigger ${triggerPath} once, and still takes messages`, async () => {
      await start({ triggerPath }, { parameters: { pair: { length: 2 } } });
      assert.equal(offsets(await flow.ask('cap')).at(-1), 10);
      assert.equal(flow.errors().length, 1);
      assert.match(flow.errors()[0].message, expected);
      assert.match(flow.status('cap').text, /1 not usable/);
    });
  }

  for (const [properties, expected] of [
    [{ beforeMs: 200_000, afterMs: 1 }, /at most 100000 frames.* divider to 3/],
    [{ paths: [], triggerPath: '' }, /nothing to capture/],
    [{ paths: ['timestamp'] }, /another name/],
  ]) {
    it(`refuses ${JSON.stringify(properties)}`, async () => {
      await load(properties);
      assert.match((await flow.ask('cap')).error.message, expected);
    });
  }
});
