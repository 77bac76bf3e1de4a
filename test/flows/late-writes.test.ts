import assert from 'node:assert/strict';
import { afterTest } from '../support/cleanup';
import { startController } from '../support/controller';
import { FaultProxy } from '../support/fault-proxy';
import { clock, connectionNode, node, simulated, startFlow } from '../support/flow';

describe('a write that nobody wants any more', () => {
  let controller, proxy;
  const setter = node('set', 'mcx-set', { path: 'root/Plant/x' });
  const start = async (properties = {}) => {
    const flow = await startFlow([connectionNode({ url: proxy.url, ...properties }), setter]);
    await clock.advance(600);
    return flow;
  };
  const assertNothingArrives = async () => {
    proxy.thaw();
    await clock.advance(300);
    assert.deepEqual(controller.writes(), []);
  };
  beforeEach(async () => {
    controller = await startController(clock, { parameters: { x: {} } });
    const opened = (proxy = await FaultProxy.open(clock, controller.url));
    afterTest(() => opened.close());
  });

  it('does not arrive after a timeout that is shorter than the heartbeat', async () => {
    const flow = await start({ timeout: 300 });
    proxy.freeze();
    flow.send('set', { payload: 7 });
    await clock.advance(1000);
    assert.equal(flow.errors()[0].code, 'OUTCOME_UNKNOWN');
    await assertNothingArrives();
  });

  it('does not arrive after its connection was deleted during a stall', async () => {
    const flow = await start();
    proxy.freeze();
    flow.send('set', { payload: 7 });
    await clock.advance(10);
    await flow.deploy([]);
    await clock.advance(5000, 50);
    await assertNothingArrives();
  });

  it('is not sent when its node was deleted while it waited for the first connection', async () => {
    proxy.freeze();
    const others = [connectionNode({ url: proxy.url }), node('get', 'mcx-get')];
    const flow = await startFlow([...others, setter]);
    flow.send('set', { payload: 7 });
    await flow.deploy(others, 'nodes');
    await clock.advance(500);
    await assertNothingArrives();
    await flow.connected('get');
  });

  it('cannot be sent from a simulator to an address by a message', async () => {
    const flow = await startFlow([...simulated(), setter, node('session', 'mcx-session')]);
    await flow.connected('set');
    flow.send('session', { action: 'connect', url: controller.url });
    await clock.advance(600);
    assert.deepEqual([flow.errors()[0].code, controller.requests], ['INVALID_VALUE', []]);
  });

  it('is not made by a link group that was enabled while offline', async () => {
    const group = { Name: 'g', Enable: false, SetParameters: { Path: 'root/Plant/x', Value: 7 } };
    const linker = node('link', 'mcx-link', { rules: JSON.stringify({ Groups: [group] }) });
    const flow = await startFlow([connectionNode({ url: proxy.url }), linker]);
    await clock.advance(300);
    controller.simulator.server.refuseFor(1000);
    await clock.advance(100);
    assert.equal((await flow.ask('link', { action: 'enable', topic: 'g' })).error.code, 'NOT_CONNECTED');
    await clock.until(() => flow.status('link').fill === 'green', 20_000);
    await assertNothingArrives();
  });
});
