import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { clock, connectionNode, node, simulated, startFlow } from '../support/flow';

describe('mcx-session', () => {
  it('disconnects, stays off, and connects to another controller, with subscriptions following', async () => {
    const first = await startController(clock, { parameters: { x: { value: 1 } } });
    const second = await startController(clock, { parameters: { x: { type: 'int8', value: 2 } } });
    const subscriber = node('sub', 'mcx-subscribe', { paths: ['root/Plant/x'], mode: 'changes' });
    const flow = await startFlow([connectionNode({ url: first.url }), node('session', 'mcx-session'), subscriber]);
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

describe('mcx-browse', () => {
  it('describes the parameters under a branch', async () => {
    const flow = await startFlow([...simulated(), node('browse', 'mcx-browse', { filter: 'FREQ' })]);
    const path = 'root/SignalGenerators/SignalGenerator01/frequency';
    const expected = { path, dataType: 'DOUBLE', length: 1, kind: 'PARAMETER', unit: 'rad_sec', writable: true };
    assert.deepEqual((await flow.ask('browse', { topic: 'root/SignalGenerators' })).payload, [expected]);
    assert.equal((await flow.ask('browse', { topic: 'root/Nothing' })).error.code, 'WRONG_PARAMETER_PATH');
  });
});
