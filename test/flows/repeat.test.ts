import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { clock, connectionNode, node, startFlow } from '../support/flow';

describe('mcx-set with repeatMs', () => {
  it('ends at a deploy, and does not resume', async () => {
    const controller = await startController(clock, { parameters: { b: {} } });
    const nodes = [connectionNode({ url: controller.url }), node('set', 'mcx-set', { repeatMs: '50', holdMs: '1020' })];
    const flow = await startFlow(nodes);
    await flow.connected('set');
    await flow.ask('set', { topic: 'root/Plant/b', payload: 1 });
    await clock.advance(120);
    await flow.deploy(nodes);
    await clock.advance(10);
    assert.equal(controller.writes().length, 3);
    await clock.advance(3000, 5);
    assert.equal(controller.written().length, 3);
  });
});
