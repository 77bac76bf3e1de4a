import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { clock, connectionNode, node, startFlow } from '../support/flow';

const at = (name) => `root/Plant/${name}`;
const CYCLE = at('cycle');
const steps = (values) => new Set(values.slice(1).map((value, index) => value - values[index]));

describe('mcx-subscribe over deploys', () => {
  it('shares one group among nodes, which come and go without costing another a frame', async () => {
    const parameters = Object.fromEntries(Array.from({ length: 20 }, (_, n) => [`p${n}`, { value: n }]));
    const controller = await startController(clock, { parameters });
    const steady = [
      connectionNode({ url: controller.url }),
      node('sub', 'mcx-subscribe', { paths: [CYCLE], divider: 2 }),
    ];
    const flow = await startFlow(steady);
    for (const count of [20, 3, 12, 0, 20]) {
      const others = Array.from({ length: count }, (_, n) =>
        node(`s${n}`, 'mcx-subscribe', { paths: [at(`p${n}`)], divider: 2 }),
      );
      await flow.deploy([...steady, ...others], 'nodes');
      await clock.advance(150);
      assert.equal(controller.simulator.publisher.aliases.length, 1);
    }
    assert.deepEqual(steps(flow.payloads('sub')), new Set([2]));
    assert.deepEqual(new Set(flow.payloads('s11')), new Set([11]));
    await flow.deploy([]);
    assert.deepEqual(controller.simulator.publisher.aliases, []);
  });
});
