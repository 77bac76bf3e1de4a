import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { clock, connectionNode, loadFlow, node } from '../support/node-helper';

describe('mcx-set with repeatMs', () => {
  let controller, flow;
  const assertSilence = async () => {
    await clock.advance(10);
    const before = controller.writes().length;
    await clock.advance(3000, 5);
    assert.equal(controller.writes().length, before);
  };
  beforeEach(async () => {
    controller = await startController(clock, { parameters: { a: { length: 2 }, b: {} } });
    const nodes = [connectionNode({ url: controller.url }), node('set', 'mcx-set', { repeatMs: '50', holdMs: '1020' })];
    flow = await loadFlow(nodes);
    await flow.connected('set');
  });

  it('repeats the value as it was until holdMs has passed, and passes the message on once', async () => {
    (await flow.ask('set', { topic: 'root/Plant/a', payload: [1, 2] })).payload.fill(9);
    await clock.advance(1020);
    await assertSilence();
    assert.deepEqual([controller.written(), flow.out('set').length], [Array(21).fill('a=1'), 1]);
  });

  it('keeps each path going, and never an older value after a newer', async () => {
    flow.send('set', { topic: 'root/Plant/a', payload: 1 });
    flow.send('set', { topic: 'root/Plant/b', payload: 5 });
    flow.send('set', { topic: 'root/Plant/a[0]', payload: 2 });
    await clock.advance(130);
    assert.deepEqual(controller.written().join(' ').split(' ').slice(3).sort(), ['a=2', 'a=2', 'b=5', 'b=5']);
  });

  const endings = {
    'a refused value': () => flow.ask('set', { topic: 'root/Plant/b', payload: 'stop' }),
    'a refused action': () => flow.ask('set', { topic: 'root/Plant/b', action: 'stop' }),
    'a disconnect': () => controller.simulator.server.dropConnections(),
  };
  for (const [ending, cause] of Object.entries(endings)) {
    it(`ends at ${ending}, and does not resume`, async () => {
      await flow.ask('set', { topic: 'root/Plant/b', payload: 1 });
      await clock.advance(120);
      await cause();
      await assertSilence();
      assert.equal(controller.written().length, 3);
    });
  }

  for (const action of ['force', 'release']) {
    it(`ends at a ${action} of the same path`, async () => {
      await flow.ask('set', { topic: 'root/Plant/b', payload: 1 });
      await flow.ask('set', { topic: 'root/Plant/b', payload: 0, action });
      await assertSilence();
      assert.equal(controller.writes().length, 2);
    });
  }

  it('does not write late after a blocked event loop', async () => {
    await flow.ask('set', { topic: 'root/Plant/b', payload: 1 });
    clock.block(1500);
    await clock.advance(500);
    assert.deepEqual(controller.written(), ['b=1']);
  });
});
