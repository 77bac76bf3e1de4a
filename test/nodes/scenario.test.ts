import assert from 'node:assert/strict';
import { assertLoads, clock, loadFlow, node, simulated, simulatorNode } from '../support/node-helper';
import { counter, tools } from '../support/twin';

describe('mcx-scenario', () => {
  it('loads', () => assertLoads(node('scenario', 'mcx-scenario', { simulator: 'sim' }), [simulatorNode()]));

  it("does its own action, whatever the message's is", async () => {
    const flow = await loadFlow([simulatorNode(), node('s', 'mcx-scenario', { simulator: 'sim', action: 'pause' })]);
    await flow.ask('s', { action: 'resume' });
    await clock.advance(300);
    assert.equal(flow.status('s').text, 'paused');
  });
});

describe('mcx-scenario in a running flow', () => {
  let flow;
  const read = async (topic) => (await flow.ask('get', { topic })).payload;
  const states = () => flow.payloads('session').map(({ state }) => state);
  beforeEach(async () => {
    flow = await loadFlow([...simulated(), ...tools, counter]);
    await clock.advance(1100);
  });
  const act = (action, rest = {}) => flow.ask('scenario', { action, ...rest });
  const cyclesDuring = async (work) => {
    const before = await read('root/Counter/n');
    await work();
    return (await read('root/Counter/n')) - before;
  };

  it('steps one cycle by default', async () => {
    await act('pause');
    assert.equal(await cyclesDuring(() => act('step')), 1);
  });

  it('pauses, steps and speeds up', async () => {
    await act('pause');
    assert.equal(await cyclesDuring(() => clock.advance(500)), 0);
    assert.equal(await cyclesDuring(() => act('step', { payload: 123 })), 123);
    await act('speed', { payload: 10 });
    await act('resume');
    assert.ok(Math.abs((await cyclesDuring(() => clock.advance(500))) - 5000) < 200);
    assert.equal((await act('speed', { payload: 0 })).error.code, 'INVALID_VALUE');
  });

  it('drops connections for a while, expires sessions, restarts and raises errors', async () => {
    await act('dropConnections', { durationMs: 2000 });
    assert.ok((await clock.until(() => states().length === 4)) > 1900);
    await act('expireSessions');
    assert.equal((await flow.ask('get', { topic: 'root/Counter/n' })).error.code, 'USER_NOT_LOGGED_IN');
    await clock.until(() => states().length === 6);
    await act('raiseError', { payload: { level: 'shutdown', code: 7 } });
    await clock.advance(1100);
    assert.equal(await read('root/Logic/state'), 7);
    await act('restart');
    await clock.until(() => states().length === 8);
    assert.deepEqual(states().slice(2), [
      'connectionLost',
      'connected',
      'sessionExpired',
      'connected',
      'connectionLost',
      'connected',
    ]);
    assert.deepEqual([await read('root/Logic/state'), (await read('root/Counter/n')) < 200], [1, true]);
  });

  it('slows requests until the lag is set to 0, and refuses what is no lag', async () => {
    const lag = (payload) => act('lag', { payload });
    const timeOfGet = async () => {
      const began = clock.now();
      assert.equal((await flow.ask('get', { topic: 'root/Control/dummyDouble' })).error, undefined);
      return clock.now() - began;
    };
    await lag(300);
    assert.ok((await timeOfGet()) >= 300);
    assert.equal(flow.status('scenario').text, 'running, lag 300 ms');
    for (const payload of [-1, 60_001, 'slow']) assert.equal((await lag(payload)).error.code, 'INVALID_VALUE');
    await lag(0);
    assert.ok((await timeOfGet()) < 50);
  });
});
