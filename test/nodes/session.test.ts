import assert from 'node:assert/strict';
import { Status } from '../../src/protocol/enums';
import { startController } from '../support/controller';
import { assertLoads, clock, connectionNode, loadFlow, node, simulated } from '../support/node-helper';

describe('mcx-session', () => {
  it('loads', () => assertLoads(node('session', 'mcx-session'), simulated()));

  it('saves to control.xml by default, and passes the message on', async () => {
    const controller = await startController(clock);
    controller.intercept = ({ type }) => type === 'SaveMsg' && { type: 'StatusMsg', body: { status: Status.OK } };
    const flow = await loadFlow([connectionNode({ url: controller.url }), node('session', 'mcx-session')]);
    const { error, payload } = await flow.ask('session', { action: 'save', payload: 'kept' });
    assert.deepEqual([error, payload], [undefined, 'kept']);
    assert.deepEqual(
      controller.ofType('SaveMsg').map(({ body }) => body.fileName),
      ['control.xml'],
    );
  });

  it("does its own action, whatever the message's is", async () => {
    const flow = await loadFlow([...simulated(), node('session', 'mcx-session', { action: 'status' })]);
    await flow.connected('session');
    assert.equal((await flow.ask('session', { action: 'disconnect' })).payload.state, 'connected');
  });

  it('reports an action that it does not know', async () => {
    const flow = await loadFlow([...simulated(), node('session', 'mcx-session')]);
    const { error } = await flow.ask('session', { action: 'reboot' });
    assert.equal(error.code, 'INVALID_VALUE');
    assert.match(error.message, /msg\.action.*"reboot"/);
  });

  it('disconnects, stays off, and connects to another controller, with subscriptions following', async () => {
    const first = await startController(clock, { parameters: { x: { value: 1 } } });
    const second = await startController(clock, { parameters: { x: { type: 'int8', value: 2 } } });
    const subscriber = node('sub', 'mcx-subscribe', { paths: ['root/Plant/x'], mode: 'changes' });
    const flow = await loadFlow([connectionNode({ url: first.url }), node('session', 'mcx-session'), subscriber]);
    await clock.advance(300);
    flow.send('session', { action: 'disconnect' });
    await clock.advance(10_000, 10);
    assert.deepEqual([first.simulator.server.socketCount, first.ofType('LogoutMsg').length], [0, 1]);
    assert.match((await flow.ask('session', { action: 'connect', url: 'http://localhost' })).error.message, /ws:\/\//);
    flow.send('session', { action: 'connect', url: second.url });
    await clock.advance(500);
    assert.deepEqual(
      flow.payloads('session').map(({ state }) => state),
      ['connecting', 'connected', 'disconnected', 'connecting', 'connected'],
    );
    assert.deepEqual(flow.payloads('sub'), [1, 2]);
    assert.deepEqual((await flow.ask('session', { action: 'status' })).payload, {
      state: 'connected',
      url: second.url,
      readOnly: false,
    });
  });
});
