import assert from 'node:assert/strict';
import { clock, node, simulated, startFlow } from '../support/flow';

describe('the scenario action lag', () => {
  it('slows requests until it is set to 0, and refuses what is no lag', async () => {
    const flow = await startFlow([
      ...simulated(),
      node('get', 'mcx-get'),
      node('scenario', 'mcx-scenario', { simulator: 'sim' }),
    ]);
    const lag = (payload) => flow.ask('scenario', { action: 'lag', payload });
    const timeOfGet = async () => {
      const began = clock.now();
      assert.equal((await flow.ask('get', { topic: 'root/Control/dummyDouble' })).error, undefined);
      return clock.now() - began;
    };
    await clock.advance(100);
    await lag(300);
    assert.ok((await timeOfGet()) >= 300);
    assert.equal(flow.status('scenario').text, 'running, lag 300 ms');
    for (const payload of [-1, 60_001, 'slow']) assert.equal((await lag(payload)).error.code, 'INVALID_VALUE');
    await lag(0);
    assert.ok((await timeOfGet()) < 50);
  });
});
