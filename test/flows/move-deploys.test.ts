import assert from 'node:assert/strict';
import { clock, connectionNode, node, startFlow } from '../support/flow';
import { FAST, startRobot } from '../support/robot';

describe('mcx-move over deploys', () => {
  let robot, flow;
  const nodes = ({ move = {}, other = {} } = {}) => [
    connectionNode({ url: robot.url }),
    node('move', 'mcx-move', { ...FAST, omegaMax: 1, action: 'run', ...move }),
    node('other', 'mcx-move', other),
    node('m', 'mcx-machine'),
  ];
  beforeEach(async () => {
    robot = await startRobot({ lagMs: 20, workers: 4 });
    flow = await startFlow(nodes());
    await flow.ask('m', { topic: 'engage' });
    flow.send('move', { payload: [{ moveJ: [robot.joints(), robot.joints().with(0, 1)] }] });
    await clock.until(() => robot.joints()[0] > 0.05);
  });

  for (const type of ['full', 'nodes']) {
    it(`stops the arm before a deploy of type "${type}" has ended`, async () => {
      await flow.deploy(nodes({ move: { name: 'edited' } }), type);
      assert.deepEqual(robot.commands(), ['reset', 'program', 'play', 'stop', 'reset']);
      assert.deepEqual([await robot.rests(), robot.joints()[0] < 0.9], [true, true]);
    });
  }

  it("leaves alone another node's move", async () => {
    await flow.deploy(nodes({ other: { name: 'edited' } }), 'nodes');
    await clock.until(() => flow.out('move').length > 0, 3000, 5);
    assert.deepEqual(robot.commands(), ['reset', 'program', 'play']);
  });
});
