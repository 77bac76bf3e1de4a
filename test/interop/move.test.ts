import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { python } from '../../scripts/vendor-python';
import { robotPaths } from '../../src/protocol/robot-application';
import { refusal } from '../support/controller';
import { connectionNode, node, startFlow } from '../support/flow';
import { HOME, startRobot } from '../support/robot';

const at = (x, y) => [x, y, 0.3, 0, Math.PI, 0];
/** vendor_program.py builds the same. */
const steps = [
  { moveJ: HOME },
  { moveL: [at(0.4, 0), at(0.4, 0.1)], vMax: 0.3, smoothing: 0.25, referenceJoint: HOME },
  { moveC: [at(0.4, 0.1), at(0.3, 0.1), at(0.3, 0)], angle: Math.PI },
  { set: 'root/Plant/gripper', value: false },
  { set: 'root/Plant/count', value: -2 },
  { set: 'root/Plant/force', value: 2.5 },
  { wait: 0.5 },
  { wait: 'root/Plant/gripper' },
  { wait: 'root/Logic/state', value: 4, timeout: 3 },
];

/** Only the parameters of a second arm, since the simulator has one. */
function addSecondArm({ simulator }) {
  const { interpreterCommand, interpreterState, joints, toolPose } = robotPaths(2);
  for (const [paths, spec] of [
    [[interpreterCommand, interpreterState], { type: 'int32' }],
    [[joints, toolPose], { length: 6 }],
  ]) {
    const initPhase1 = (module) => paths.forEach((path) => module.addParameter(path.split('/')[2], spec));
    const create = () => ({ initPhase1, iterateOp: () => undefined });
    simulator.addModule({ name: paths[0].split('/')[1], task: 'Control_task', failed: assert.ifError, create });
  }
  simulator.settle();
}

describe("what mcx-move sends, against the vendor's robot package", () => {
  for (const system of [0, 2]) {
    it(`is what that package builds, byte for byte, for system ${system}`, async () => {
      const interpreter = python();
      const robot = await startRobot();
      addSecondArm(robot);
      const isMotion = ({ type }) => /^(MotionProgram|JointToCart|CartToJoint)/.test(type);
      robot.intercept = (request) => isMotion(request) && refusal(0xff00);
      const nodes = [node('move', 'mcx-move', { system }), node('m', 'mcx-machine')];
      const flow = await startFlow([connectionNode({ url: robot.url }), ...nodes]);
      await flow.ask('m', { topic: 'engage' });
      await flow.ask('move', { action: 'run', payload: steps });
      await flow.ask('move', { action: 'forward', payload: HOME });
      await flow.ask('move', { action: 'inverse', payload: at(0.4, 0), seed: HOME });

      const input = JSON.stringify(robot.requests.filter(isMotion).map(({ hex }) => hex));
      const script = [join(__dirname, 'vendor_program.py'), String(system)];
      const { ours, theirs } = JSON.parse(execFileSync(interpreter, script, { input, encoding: 'utf8' }));
      assert.equal(ours[0].commands.length, steps.length);
      assert.deepEqual(ours, theirs);
    });
  }
});
