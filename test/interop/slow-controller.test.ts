import assert from 'node:assert/strict';
import { connectionNode, node } from '../support/flow-nodes';
import { eventually } from '../support/manual-clock';
import { launchFlow } from '../support/node-red-process';
import { launchNngController } from './nng';

const TRIES = 60;
const X = 'root/Plant/level';
const tries = Array.from({ length: TRIES }, (_, n) => n);

/** `burst` takes a list of [node id, message], and delivers them all back to back. */
async function start(nodes, args = []) {
  const controller = await launchNngController(['--workers', '4', '--jitter', '2', '--trace', ...args]);
  const ids = nodes.map(({ id }) => id);
  const func = `const ids = ${JSON.stringify(ids)};
    for (const [id, message] of msg.payload) node.send(ids.map((each) => (each === id ? message : null)));`;
  const flow = await launchFlow([
    connectionNode({ url: controller.url }),
    node('session', 'mcx-session'),
    node('burst', 'function', { func, outputs: ids.length, wires: ids.map((id) => [id]) }),
    ...nodes,
  ]);
  await eventually(() => flow.payloads('session').at(-1)?.state === 'connected');
  return { controller, flow, burst: (...payload) => flow.send('burst', { payload }) };
}

describe('a flow in real Node-RED, against a controller with four NNG contexts', () => {
  const set = (payload) => ['set', { topic: X, payload }];

  it('ends at 0 when it sets 1 and 0 back to back', async () => {
    const { controller, flow, burst } = await start([node('set', 'mcx-set')]);
    for (const n of tries) {
      await burst(set(1), set(0));
      await eventually(() => flow.out('set').length + flow.out('caught').length === 2 * (n + 1));
    }
    assert.deepEqual(flow.out('caught'), []);
    await eventually(() => controller.appliedTo(X).length === 2 * TRIES);
    const applied = controller.appliedTo(X);
    const wrong = tries.filter((n) => applied[2 * n] !== 1 || applied[2 * n + 1] !== 0);
    assert.equal(wrong.length, 0, `${wrong.length} of ${TRIES} pairs were applied in the other order`);
  });

  for (const [gets, args] of [
    ['at once', []],
    ['after a 10 ms cycle', ['--lag', '1', '--jitter', '15', '--get-cycle', '10']],
  ]) {
    it(`reads what it has just set, where a get is answered ${gets}`, async () => {
      const { flow, burst } = await start([node('set', 'mcx-set'), node('get', 'mcx-get')], args);
      for (const n of tries) {
        await burst(set(n), ['get', { topic: X }]);
        await eventually(() => flow.out('set').length > n && flow.out('get').length > n);
      }
      const stale = flow.payloads('get').filter((value, n) => value !== n);
      assert.equal(stale.length, 0, `${stale.length} of ${TRIES} reads gave the old value`);
    });
  }

  it('streams every subscription that takes over the alias of the last', async () => {
    const { controller, flow, burst } = await start(
      [node('sub', 'mcx-subscribe', { divider: 20 })],
      ['--doubles', `${TRIES}`],
    );
    const requestsToCreate = () => controller.applied().filter((type) => type === 'CreateGroupMsg').length;
    for (const n of tries) {
      const topic = `root/Signals/value${n}`;
      await burst(['sub', { action: 'unsubscribe' }], ['sub', { topic }]);
      await eventually(() => flow.out('sub').some((message) => message.topic === topic && message.payload === n + 0.5));
    }
    // The client makes a silent group again after a while, which must not be what got it streaming.
    const repairs = requestsToCreate() - TRIES;
    assert.equal(repairs, 0, `${repairs} of ${TRIES} groups had to be made again`);
    assert.deepEqual(flow.out('caught'), []);
  });
});

describe('a flow in real Node-RED, against a controller with one NNG context', () => {
  it('keeps the connection through a save of 6 s, beside a poll every 100 ms', async () => {
    const poll = node('poll', 'inject', {
      repeat: '0.1',
      props: [{ p: 'topic', vt: 'str' }],
      topic: X,
      wires: [['get']],
    });
    const { flow } = await start([poll, node('get', 'mcx-get')], ['--workers', '1', '--save', '6000']);
    const reports = flow.out('session').length;
    const began = Date.now();
    assert.equal((await flow.ask('session', { action: 'save', fileName: 'control.xml' })).error, undefined);
    assert.ok(Date.now() - began >= 6000);
    const states = flow
      .payloads('session')
      .slice(reports)
      .map((payload) => payload?.state);
    assert.ok(!states.includes('connectionLost'));
  });
});
