import assert from 'node:assert/strict';
import { afterTest } from '../support/cleanup';
import { freeUrl, startController } from '../support/controller';
import { FaultProxy } from '../support/fault-proxy';
import { clock, connectionNode, loadFlow, node } from '../support/node-helper';

const X = 'root/Plant/x';
const users = [
  node('sub', 'mcx-subscribe', { paths: [X], divider: 50 }),
  node('get', 'mcx-get', { paths: [X] }),
  node('set', 'mcx-set', { path: X }),
  node('session', 'mcx-session'),
];

describe('a connection in trouble', () => {
  let controller, proxy, flow;
  const parameters = { x: {} };
  const states = () => flow.payloads('session').map(({ state }) => state);
  const red = (limitMs) => clock.until(() => flow.status('sub').fill === 'red', limitMs);
  const prepare = async (options = {}) => {
    controller = await startController(clock, { parameters, ...options });
    const opened = (proxy = await FaultProxy.open(clock, controller.url));
    afterTest(() => opened.close());
  };
  const deploy = async (properties = {}) =>
    (flow = await loadFlow([connectionNode({ url: proxy.url, ...properties }), ...users]));
  const start = async (options = {}, properties = {}) => {
    await prepare(options);
    await deploy(properties);
    await flow.connected('sub');
  };

  it('shows red while the controller is off, and connects when it appears (field fault 1)', async () => {
    const url = await freeUrl();
    flow = await loadFlow([
      connectionNode({ url }),
      ...users,
      node('other', 'function', { func: 'return msg;', outputs: 1 }),
    ]);
    await red();
    assert.equal((await flow.ask('other', { payload: 1 })).payload, 1);
    assert.match((await flow.ask('get')).error.message, /connection refused/);
    await clock.advance(20_000, 20);
    await startController(clock, { url, parameters });
    await clock.until(() => flow.out('sub').length > 0, 5500);
    assert.deepEqual(states(), ['connecting', 'disconnected', 'connected']);
  });

  it('survives a reset at every stage of connecting (field fault 2)', async () => {
    await start({ demo: false });
    const points = [
      ...[0, 1, 100, 300, 400, 420, 440, 460, 480, 500, 550].map((at) => ['request', at]),
      ...[0, 1, 100, 300, 400].map((at) => ['stream', at]),
    ];
    for (const [endpoint, at] of points) {
      const { accepted } = proxy;
      proxy.resetAt[endpoint] = at;
      proxy.cut();
      await clock.until(() => proxy.accepted >= accepted + 3);
      await clock.advance(1500, 5);
      assert.equal((await flow.ask('get')).payload, 0, `${endpoint} at ${at}`);
      assert.equal(proxy.pipes.size, 2);
    }
  });

  it('times out on a mute peer, and tries again (field fault 3)', async () => {
    await prepare();
    proxy.freeze();
    await deploy();
    const early = flow.ask('set', { payload: 1 });
    assert.equal((await early).error.code, 'NOT_CONNECTED');
    await red(500);
    await clock.until(() => proxy.accepted >= 3);
    proxy.thaw();
    await flow.connected('sub');
    assert.deepEqual(controller.writes(), []);
  });

  it('reconnects after 1,000 failures, and logs the outage once (field fault 4)', async () => {
    await start();
    await controller.close();
    await clock.until(() => proxy.accepted > 1002, 6_000_000, 250);
    await startController(clock, { url: controller.url, parameters });
    await clock.until(() => flow.status('sub').fill === 'green');
    assert.equal(flow.complaints().length, 1, flow.complaints().join('\n'));
  });

  for (const endpoints of [['request'], ['stream'], ['request', 'stream']]) {
    it(`shows red within 5 s when ${endpoints.join(' and ')} go silent (field fault 5)`, async () => {
      await start();
      proxy.freeze(...endpoints);
      await red(5000);
      proxy.thaw();
      await flow.connected('get');
      assert.deepEqual(states(), ['connecting', 'connected', 'connectionLost', 'connected']);
    });
  }

  it('resumes once, with right values, on a controller with other ids, layouts and types (field fault 6)', async () => {
    await start({ parameters: { x: { value: 1.5 } } });
    await clock.advance(200);
    await controller.close();
    await red();
    assert.deepEqual(new Set(flow.payloads('sub')), new Set([1.5]));
    flow.out('sub').length = 0;
    const other = { pad: { type: 'string' }, x: { type: 'int16', length: 2, value: [-2, 3] } };
    const next = await startController(clock, { url: controller.url, parameters: other, frameFormat: 0 });
    await clock.until(() => flow.out('sub').length > 0);
    await clock.advance(500);
    assert.deepEqual(flow.payloads('sub'), Array(11).fill([-2, 3]));
    assert.equal(next.ofType('CreateGroupMsg').length, 1);
    assert.equal((await flow.ask('set', { payload: 1.5 })).error.code, 'INVALID_VALUE');
  });

  it('fails ten sets while offline, and never sends them (field fault 11)', async () => {
    await start();
    proxy.freeze();
    await red();
    for (let payload = 1; payload <= 10; payload++) flow.send('set', { payload });
    await clock.advance(10);
    assert.deepEqual(
      flow.errors().map(({ code }) => code),
      Array(10).fill('NOT_CONNECTED'),
    );
    proxy.thaw();
    // The failure shows once the connection is back.
    await clock.until(() => flow.status('set').text.startsWith('failed: '));
    await clock.advance(3000);
    assert.deepEqual(controller.writes(), []);
  });

  it('calls the outcome of a write into a dead link unknown, and takes it back', async () => {
    await start();
    proxy.freeze();
    assert.equal((await flow.ask('set', { payload: 1 })).error.code, 'OUTCOME_UNKNOWN');
    await clock.advance(10);
    proxy.thaw();
    await clock.advance(5000);
    assert.deepEqual(controller.writes(), []);
  });

  it('lets messages wait in order for the first attempt only', async () => {
    await prepare();
    proxy.delayMs.request = 100;
    await deploy();
    for (const payload of [1, 2, 3]) flow.send('set', { payload });
    assert.equal((await flow.ask('get')).payload, 3);
    assert.deepEqual(flow.payloads('set'), [1, 2, 3]);
  });

  it('fails only the message whose reply never comes (field fault 12)', async () => {
    await start();
    controller.intercept = ({ type, body }) =>
      type === 'SetParameterMsg' && body.value.readDoubleLE() === 3 && 'ignore';
    for (let payload = 1; payload <= 6; payload++) await flow.ask('set', { payload });
    await clock.advance(6000);
    assert.deepEqual(flow.payloads('set'), [1, 2, 4, 5, 6]);
    assert.deepEqual(
      flow.out('caught').map(({ payload, error }) => [payload, error.code]),
      [[3, 'OUTCOME_UNKNOWN']],
    );
    controller.intercept = ({ type }) => type === 'GetParameterMsg' && 'ignore';
    assert.equal((await flow.ask('get')).error.code, 'TIMEOUT');
    assert.deepEqual(states(), ['connecting', 'connected']);
  });

  it('logs in again when the session expires in mid-use, and does not repeat the write', async () => {
    await start(
      { accounts: [{ username: 'op', password: 'pw' }] },
      { credentials: { username: 'op', password: 'pw' } },
    );
    controller.simulator.server.expireSessions();
    assert.equal((await flow.ask('set', { payload: 1 })).error.code, 'USER_NOT_LOGGED_IN');
    await clock.advance(500);
    assert.deepEqual(states(), ['connecting', 'connected', 'sessionExpired', 'connected']);
    assert.equal((await flow.ask('get')).payload, 0);
  });

  it('works with a read-only login, and says so', async () => {
    await start(
      { accounts: [{ username: 'mon', password: 'pw', group: 15 }] },
      { credentials: { username: 'mon', password: 'pw' } },
    );
    assert.match(flow.status('sub').text, /read-only/);
    assert.equal(flow.payloads('session').at(-1).readOnly, true);
    assert.equal((await flow.ask('get')).payload, 0);
    assert.equal((await flow.ask('set', { payload: 1 })).error.code, 'PERMISSION_DENIED');
  });
});
