import assert from 'node:assert/strict';
import { Status } from '../../src/protocol/enums';
import { logicPaths } from '../../src/protocol/standard-application';
import { every } from '../../src/support/clock';
import { afterTest } from '../support/cleanup';
import { refusal, startController } from '../support/controller';
import { FaultProxy } from '../support/fault-proxy';
import { clock, connectionNode, node, startFlow } from '../support/flow';

const at = (name) => `root/Plant/${name}`;
const X = at('x');

describe('a slow or concurrent controller', () => {
  let controller, server, proxy, flow, nodes;
  const start = async (options, extra = [], connection = {}) => {
    controller = await startController(clock, { parameters: { x: {}, y: {}, z: {} }, ...options });
    ({ server } = controller.simulator);
    const opened = (proxy = await FaultProxy.open(clock, controller.url));
    afterTest(() => opened.close());
    nodes = [
      connectionNode({ url: proxy.url, ...connection }),
      ...['get', 'set', 'session'].map((kind) => node(kind, `mcx-${kind}`)),
      ...extra,
    ];
    flow = await startFlow(nodes);
    await flow.connected('set');
    await clock.advance(200);
  };
  const set = (name, payload) => flow.send('set', { topic: at(name), payload });
  const during = async (ms, period, action) => {
    const timer = every(clock, period, action);
    await clock.advance(ms, 1);
    timer.cancel();
  };
  const codes = () => [...new Set(flow.errors().map(({ code }) => code))];
  const assertNeverDropped = () =>
    assert.deepEqual(
      flow.payloads('session').flatMap((payload) => payload?.state ?? []),
      ['connecting', 'connected'],
    );
  const slowSave = (request) => (request.type === 'SaveMsg' ? 6000 : undefined);

  it('applies two sets in their order, and a get sees the last', async () => {
    await start({ workers: 4, lagMs: 2 });
    for (let round = 1; round <= 40; round++) {
      set('x', -round);
      set('x', round);
      assert.equal((await flow.ask('get', { topic: X })).payload, round);
      await clock.advance(10);
      assert.equal(controller.parameter('x').value, round);
    }
  });

  it('streams from each group whose alias is made again', async () => {
    await start({ workers: 4, lagMs: 2 }, [node('sub', 'mcx-subscribe', { divider: 5 })]);
    for (let round = 0; round < 40; round++) {
      flow.out('sub').length = 0;
      flow.send('sub', { action: 'subscribe', topic: at('xyz'[round % 3]) });
      await clock.until(() => flow.out('sub').length > 2, 200);
      flow.send('sub', { action: 'unsubscribe' });
      await clock.advance(2);
    }
  });

  it('lets a stop through a poll that is faster than the gets', async () => {
    await start({});
    server.lagOf = ({ type }) => (type.startsWith('GetParameter') ? 10 : undefined);
    await during(5000, 3, () => flow.send('get', { topic: X }));
    flow.send('set', { topic: logicPaths.stateCommand, payload: 20 });
    await clock.until(() => controller.applied.some(({ body }) => body.path === logicPaths.stateCommand), 200);
    await clock.advance(100);
    assert.deepEqual([codes(), flow.out('get').length], [[], 1666]);
    assertNeverDropped();
  });

  it('follows a slider with its newest value', async () => {
    await start({ lagMs: 20 });
    let value = 0;
    await during(4000, 5, () => set('x', ++value));
    await clock.until(() => controller.parameter('x').value === value, 500);
    await clock.advance(100);
    assert.deepEqual([codes(), flow.out('set').length + flow.errors().length], [['BUSY'], value]);
    assertNeverDropped();
  });

  it('sends an emergency stop ahead of what waits, and nothing that would undo it', async () => {
    await start({ lagMs: 20 }, [node('machine', 'mcx-machine')]);
    for (let n = 0; n < 10; n++) set('x', n);
    flow.send('set', { topic: logicPaths.stateCommand, payload: 1 });
    flow.send('machine', { topic: 'emergencyStop' });
    await clock.advance(600);
    const writes = controller.writes().map(({ body }) => body.path);
    assert.deepEqual(writes, [X, logicPaths.stateCommand, ...Array(9).fill(X)]);
    assert.match(flow.errors()[0].message, /a stop took its place, so nothing was sent/);
  });

  it("keeps a waiting write to another element when a machine's output goes safe", async () => {
    const definition = JSON.stringify({
      initial: 'On',
      signals: { pump: { path: at('outputs[0]'), safe: 0 } },
      states: { On: { hold: { pump: 1 }, on: { stop: 'Off' } }, Off: {} },
    });
    const parameters = { x: {}, outputs: { length: 3 } };
    await start({ lagMs: 20, parameters }, [node('fsm', 'mcx-fsm', { definition })]);
    for (const name of ['x', 'outputs[1]']) set(name, 5);
    set('outputs[0..2]', [7, 7, 7]);
    flow.send('fsm', { topic: 'stop' });
    await clock.advance(200);
    assert.deepEqual([controller.parameter('outputs').value, flow.errors().length], [[0, 5, 0], 1]);
  });

  it('merges sets that wait, and calls the outcome of a refused list unknown', async () => {
    await start({ lagMs: 20 });
    const burst = async () => {
      for (const [value, name] of [...'xyzx'].entries()) set(name, value);
      await clock.advance(200);
    };
    await burst();
    assert.deepEqual(controller.written(), ['x=0', 'y=1 z=2 x=3']);
    controller.intercept = ({ type }) => type === 'SetParameterListMsg' && refusal(Status.FAILED);
    await burst();
    assert.deepEqual([codes(), flow.errors().length], [['OUTCOME_UNKNOWN'], 3]);
    assert.match(flow.errors()[0].message, /\(FAILED\)/);
    await burst();
    assert.deepEqual(controller.written().slice(-4), ['x=0', 'y=1', 'z=2', 'x=3']);
  });

  it('does not let a set that the login may not make spoil a list', async () => {
    const login = { username: 'op', password: 'pw' };
    const parameters = { x: {}, y: {}, z: {}, gain: { kind: 'parameter' } };
    await start({ lagMs: 20, parameters, accounts: [{ ...login, group: 7 }] }, [], { credentials: login });
    for (const name of ['x', 'y', 'gain', 'z']) set(name, 1);
    await clock.advance(300);
    assert.deepEqual([codes(), flow.out('set').length], [['PERMISSION_DENIED'], 3]);
  });

  it('does not overtake a write that has timed out', async () => {
    await start({ workers: 4 }, [], { timeout: 500 });
    server.lagOf = ({ body }) => (body.value?.readDoubleLE() === 1 ? 800 : undefined);
    assert.equal((await flow.ask('set', { topic: X, payload: 1 })).error.code, 'OUTCOME_UNKNOWN');
    assert.equal((await flow.ask('set', { topic: X, payload: 2 })).error, undefined);
    await clock.advance(1000);
    assert.equal(controller.parameter('x').value, 2);
  });

  it('does not hand a write that has waited to a link that went silent meanwhile', async () => {
    await start({});
    proxy.freeze('request');
    await clock.advance(100);
    flow.send('get', { topic: X });
    await clock.advance(500);
    const { error } = await flow.ask('set', { topic: X, payload: 1 });
    assert.equal(error.code, 'NOT_CONNECTED');
    assert.match(error.message, /stopped answering, so nothing was sent/);
  });

  it('never sends what a deleted node had waiting', async () => {
    await start({ lagMs: 100 });
    for (const value of [1, 2, 3]) set('x', value);
    await flow.deploy(
      nodes.filter(({ id }) => id !== 'set'),
      'nodes',
    );
    await clock.advance(1000);
    assert.deepEqual(controller.written(), ['x=1']);
  });

  it('keeps the connection through a save of 6 s beside a poll, and hands over no write to be late', async () => {
    await start({});
    server.lagOf = slowSave;
    flow.send('session', { action: 'save', ticket: 'save' });
    set('x', 1);
    await during(6500, 100, () => flow.send('get', { topic: X }));
    assert.ok(flow.out('session').some(({ ticket }) => ticket === 'save'));
    assert.deepEqual([codes().sort(), controller.writes()], [['BUSY', 'TIMEOUT'], []]);
    assertNeverDropped();
  });

  it('writes and reads beside a save where the controller serves them', async () => {
    await start({ workers: 4 });
    server.lagOf = slowSave;
    flow.send('session', { action: 'save' });
    set('x', 1);
    flow.send('get', { topic: X });
    await clock.until(() => flow.payloads('get')[0] === 1, 100);
  });

  for (const endpoint of ['request', 'stream']) {
    it(`shows red within 5 s when the ${endpoint} socket goes silent during a save (field fault 5)`, async () => {
      await start({});
      server.lagOf = ({ type }) => (type === 'SaveMsg' ? 9500 : undefined);
      flow.send('session', { action: 'save' });
      await during(3500, 100, () => flow.send('get', { topic: X }));
      proxy.freeze(endpoint);
      await clock.until(() => flow.status('set').fill === 'red', 5000);
    });
  }

  it('gives the rest of a branch when one member has no fresh value, and names that one', async () => {
    await start({});
    const status = Status.TIMEOUT_WAITING_FOR_UPDATE;
    controller.intercept = ({ type, body }) =>
      type.startsWith('GetParameter') && (body.params ?? [body]).some(({ path }) => path === X) && refusal(status);
    const { payload, unread } = await flow.ask('get', { topic: 'root/Plant' });
    assert.deepEqual([X in payload, payload[at('y')], payload[at('z')]], [false, 0, 0]);
    assert.deepEqual(unread, { [X]: 'TIMEOUT_WAITING_FOR_UPDATE' });
    assert.match(flow.complaints()[0], /root\/Plant\/x/);
    assert.equal((await flow.ask('get', { topic: [X, at('y')] })).error.code, 'TIMEOUT_WAITING_FOR_UPDATE');
  });
});
