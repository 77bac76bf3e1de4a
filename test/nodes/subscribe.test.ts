import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { assertLoads, clock, connectionNode, loadFlow, node, simulated } from '../support/node-helper';

const at = (name) => `root/Plant/${name}`;
const CYCLE = at('cycle');
const steps = (values) => new Set(values.slice(1).map((value, index) => value - values[index]));

describe('mcx-subscribe', () => {
  let controller, flow;
  const start = async (properties, options = {}) => {
    controller = await startController(clock, options);
    flow = await loadFlow([
      connectionNode({ url: controller.url }),
      node('sub', 'mcx-subscribe', { divider: '10', ...properties }),
    ]);
    await flow.connected('sub');
    await clock.advance(100);
  };

  it('loads', () => assertLoads(node('sub', 'mcx-subscribe'), simulated()));

  it('sends every hundredth cycle by default', async () => {
    await start({ paths: [CYCLE], divider: undefined });
    await clock.advance(400);
    assert.deepEqual(steps(flow.payloads('sub')), new Set([100]));
  });

  for (const frameFormat of [0, 1]) {
    it(`sends every frame of format ${frameFormat}, with its time`, async () => {
      await start({ paths: [CYCLE] }, { frameFormat });
      const messages = flow.out('sub');
      assert.deepEqual(
        [steps(flow.payloads('sub')), steps(messages.map(({ timestamp }) => timestamp))],
        [new Set([10]), new Set([10])],
      );
      assert.ok(Math.abs(messages.at(-1).timestamp - clock.epoch()) < 30);
      assert.ok(messages.every(({ topic, missed }) => topic === CYCLE && missed === 0));
    });
  }

  it('sends the latest frame once an interval', async () => {
    await start({ paths: [CYCLE], mode: 'latest', intervalMs: '200', divider: 1 });
    await clock.advance(1000);
    const gaps = [...steps(flow.payloads('sub'))];
    assert.ok(gaps.length > 0 && gaps.every((gap) => Math.abs(gap - 200) <= 4), String(gaps));
    assert.ok(flow.out('sub').every(({ missed }) => missed === 0));
  });

  it('gathers every frame into batches', async () => {
    await start(
      { paths: [CYCLE, at('v')], mode: 'batch', divider: 1 },
      { parameters: { v: { type: 'int16', length: 2, value: [1, 2] } } },
    );
    await clock.advance(500);
    const batches = flow.payloads('sub');
    assert.deepEqual(steps(batches.flatMap(({ values }) => values[CYCLE])), new Set([1]));
    for (const { timestamps, values } of batches) {
      assert.ok(timestamps.length >= 95);
      assert.deepEqual(
        values[at('v')],
        timestamps.map(() => [1, 2]),
      );
    }
  });

  it('keeps batches whole and in order when they take several turns to decode', async () => {
    const parameters = Object.fromEntries(['a', 'b', 'c'].map((name) => [name, { length: 4000 }]));
    await start(
      { paths: [at('a'), at('b'), at('c'), CYCLE], mode: 'batch', divider: 1, intervalMs: 20 },
      { parameters },
    );
    for (const step of [2, 25]) await clock.advance(200, step);
    assert.deepEqual(steps(flow.payloads('sub').flatMap(({ values }) => values[CYCLE])), new Set([1]));
    assert.ok(
      flow.payloads('sub').length > 15 &&
        flow.payloads('sub').every(({ timestamps, values }) => values[at('c')].length === timestamps.length),
    );
  });

  it('measures the deadband from the last message, so that a slow drift shows', async () => {
    await start({ paths: [CYCLE], mode: 'changes', deadband: '25' });
    assert.deepEqual(steps(flow.payloads('sub')), new Set([30]));
  });

  for (const mode of ['frames', 'latest', 'batch', 'changes']) {
    it(`counts lost frames in ${mode} mode, and shows the loss`, async () => {
      await start({ paths: [CYCLE], mode });
      const { publisher } = controller.simulator;
      const publish = publisher.publish.bind(publisher);
      let toLose = 7;
      publisher.publish = (cycle, time) => (cycle % 10 === 0 && toLose-- > 0) || publish(cycle, time);
      await clock.advance(600);
      assert.equal(
        flow.out('sub').reduce((sum, { missed }) => sum + missed, 0),
        7,
      );
      assert.equal(flow.status('sub').text, 'missed 7 frames');
      await flow.connected('sub');
    });
  }

  it('creates a group again that another client removed', async () => {
    await start({ paths: [CYCLE] });
    const { publisher } = controller.simulator;
    publisher.remove(publisher.aliases[0]);
    await clock.advance(20);
    const before = flow.out('sub').length;
    await clock.until(() => flow.out('sub').length > before, 2000);
    assert.ok(flow.out('sub')[before].missed > 50);
  });

  it('names one missing path of 50 once, and streams 49 (field fault 16)', async () => {
    const names = Array.from({ length: 50 }, (_, n) => `p${n}`);
    await start({ paths: names.map(at) }, { parameters: Object.fromEntries(names.slice(1).map((name) => [name, {}])) });
    controller.simulator.server.dropConnections();
    await clock.advance(3000);
    assert.deepEqual(
      flow.errors().map(({ code }) => code),
      ['WRONG_PARAMETER_PATH'],
    );
    assert.match(flow.errors()[0].message, /"root\/Plant\/p0"/);
    assert.deepEqual(Object.keys(flow.payloads('sub').at(-1)), names.slice(1).map(at));
  });

  it('sends a constant array, or NaN, once (field fault 19)', async () => {
    await start(
      { paths: [at('array'), at('nan')], mode: 'changes' },
      { parameters: { array: { length: 2, value: [1, 2] }, nan: { value: NaN } } },
    );
    assert.deepEqual(flow.payloads('sub'), [[1, 2], NaN]);
  });

  it('sends three changes of one frame as three messages that share nothing (field fault 20)', async () => {
    const parameters = { a: { length: 2 }, b: { length: 2 }, c: { type: 'bytes', length: 2 } };
    await start({ paths: ['a', 'b', 'c'].map(at), mode: 'changes' }, { parameters });
    for (const { payload } of flow.out('sub').splice(0)) payload.fill(9);
    await clock.advance(50);
    for (const [index, name] of ['a', 'b', 'c'].entries()) controller.parameter(name).value = [index, 1];
    await clock.advance(50);
    const expected = [
      [at('a'), [0, 1]],
      [at('b'), [1, 1]],
      [at('c'), Buffer.from([2, 1])],
    ];
    assert.deepEqual(
      flow.out('sub').map(({ topic, payload }) => [topic, payload]),
      expected,
    );
    assert.equal(new Set(flow.out('sub').map(({ _msgid }) => _msgid)).size, 3);
  });

  it('falls silent on one unsubscribe after five subscribes (field fault 21)', async () => {
    await start({});
    for (let n = 0; n < 5; n++) {
      flow.send('sub', { action: 'subscribe', topic: CYCLE });
      await clock.advance(50);
    }
    assert.deepEqual(steps(flow.payloads('sub')), new Set([10]));
    flow.send('sub', { action: 'unsubscribe' });
    await clock.advance(10);
    flow.out('sub').length = 0;
    await clock.advance(500);
    assert.deepEqual([flow.out('sub'), controller.simulator.publisher.aliases], [[], []]);
  });
});
