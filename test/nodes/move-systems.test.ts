import assert from 'node:assert/strict';
import { robotPaths } from '../../src/protocol/robot-application';
import { clock, connectionNode, loadFlow, node } from '../support/node-helper';
import { FAST, HOME, startRobot } from '../support/robot';

const [plain, numbered] = [robotPaths(), robotPaths(1)];
const SIX = { length: 6 };
const INPUTS = {
  interpreterCommand: { type: 'int32' },
  activateMoveToStart: { type: 'bool' },
  activateSemiAuto: { type: 'bool' },
  pointTarget: SIX,
  pointMaxVel: {},
  pointMaxAcc: {},
};
const OUTPUTS = { interpreterState: { type: 'int32' }, pointState: { type: 'int32' }, joints: SIX, toolPose: SIX };

/** The simulator's one arm, under the paths of system 1 as well. */
async function startNumberedRobot() {
  let robot = undefined;
  const moduleOf = (name) => {
    const own = (specs) => Object.entries(specs).filter(([key]) => numbered[key].startsWith(`root/${name}/`));
    const initPhase1 = (module) => {
      for (const [key, spec] of own({ ...INPUTS, ...OUTPUTS })) {
        module.addParameter(numbered[key].slice(`root/${name}/`.length), spec);
      }
    };
    const iterateOp = () => {
      for (const [key] of robot ? own(OUTPUTS) : []) robot.parameter(numbered[key]).value = robot.value(key);
    };
    return { name, task: 'Control_task', failed: assert.ifError, create: () => ({ initPhase1, iterateOp }) };
  };
  const modules = ['MotionInterpreter01', 'ManipulatorControl01'].map(moduleOf);
  robot = await startRobot({ modules, lagMs: 20, workers: 4 });
  robot.simulator.server.onApply = ({ type, body }) => {
    for (const { path, value } of type.startsWith('Set') ? (body.params ?? [body]) : []) {
      const key = Object.keys(INPUTS).find((each) => numbered[each] === path);
      if (key) robot.parameter(plain[key]).write(value);
    }
  };
  return robot;
}

describe('mcx-move with a system number', () => {
  it("moves, solves and stops through that arm's paths and messages alone", async () => {
    const robot = await startNumberedRobot();
    const flow = await loadFlow([
      connectionNode({ url: robot.url }),
      node('move', 'mcx-move', { ...FAST, system: 1, moveToStart: true }),
      node('m', 'mcx-machine'),
    ]);
    await flow.ask('m', { topic: 'engage' });
    const ask = async (action, payload?) => {
      const message = await flow.ask('move', { action, payload });
      assert.equal(message.error, undefined);
      return message.payload;
    };
    await ask('point', HOME);
    const pose = await ask('forward', HOME.with(0, 0.2));
    await ask('run', [{ moveJ: await ask('inverse', pose) }, { wait: 0 }]);
    assert.equal(robot.joints()[0].toFixed(2), '0.20');

    flow.send('move', { action: 'point', payload: HOME.with(0, 3) });
    await clock.until(() => robot.joints()[0] > 0.25);
    await ask('stop');
    assert.deepEqual([await robot.rests(), robot.joints()[0] < 2.9], [true, true]);

    const motions = robot.requests.filter(({ type }) => /Motion|Cart/.test(type));
    assert.deepEqual(
      new Set(motions.map(({ type, body }) => `${type} ${body.systemId}`)),
      new Set(['JointToCartListV1 1', 'CartToJointListV1 1', 'MotionProgramV1 1']),
    );
    const written = robot.writes().flatMap(({ body }) => (body.params ?? [body]).map(({ path }) => path));
    assert.deepEqual(
      written.filter((path) => !/^root\/(Logic|\w+01)\//.test(path)),
      [],
    );
  });
});
