import assert from 'node:assert/strict';
import { readSetup } from '../../src/config/setup';
import { Status } from '../../src/protocol/enums';
import { encodeCommands } from '../../src/protocol/motion-commands';
import { infoFromSpec } from '../../src/protocol/parameter-spec';
import { angleBetween, distanceBetween } from '../../src/support/rotation';
import { largest, subtract } from '../../src/support/vector';
import { moveC, moveJ, moveL, simulatedRobot } from '../support/simulated-robot';

const HOME = [0, 0, Math.PI / 2, 0, Math.PI / 2, 0];
const ASIDE = [0.6, ...HOME.slice(1)];
const GRIPPER = 'root/UserParameters/IO/gripper';
const [PLAY, TO_START, PAUSE, STOP, RESET, FROM_ACTUAL] = [2, 3, 4, 5, 6, 20];
const down = (x, y, z = 0.3) => [x, y, z, 0, Math.PI, 0];
const grip = (value) => ({ type: 'SetDouble', body: { path: GRIPPER, value } });
const near = (actual, expected, within = 1e-9) =>
  assert.ok(actual.length === expected.length && largest(subtract(actual, expected)) <= within, `${actual}`);

describe('the simulated robot', () => {
  let robot;
  const command = (number) => (robot.set('interpreterCommand', number), robot.get('interpreterState'));
  const reach = (state, eachCycle?) => robot.until('interpreterState', state, eachCycle);
  const moveToStart = () => reach(2, () => robot.set('activateMoveToStart', true));
  const solve = (type, list, [from, to], coordinates) => {
    const none = { coordinates: [] };
    const entry = { [from]: { coordinates }, [to]: none, jointtwist: none, carttwist: none, frameType: 1 };
    return robot.ask(type, { [list]: [entry] }).body[list][0][to].coordinates;
  };
  const forward = (joints) => solve('JointToCartList', 'jointtocartlist', ['jointpose', 'cartpose'], joints);
  const inverse = (pose) => solve('CartToJointListV1', 'carttojointlist', ['cartpose', 'jointpose'], pose);
  const isAt = (pose) =>
    distanceBetween(robot.get('toolPose'), pose) + angleBetween(robot.get('toolPose'), pose) < 1e-6;
  const playUntilHalfway = () => {
    robot.send([moveJ([HOME, ASIDE], { omegaMax: 1, alfaMax: 5 }), grip(1)]);
    assert.equal(command(PLAY), 1);
    robot.run(400);
  };
  beforeEach(() => {
    robot = simulatedRobot();
    robot.engage(HOME);
  });

  it('runs to a point from the first read, while the button is held', () => {
    robot.set('pointTarget', ASIDE);
    robot.set('activateSemiAuto', true);
    assert.equal(robot.get('pointState'), 2);
    robot.set('modeCommand', 9);
    robot.until('mode', 5);
    robot.set('activateSemiAuto', true);
    assert.equal(robot.get('pointState'), 5);
    robot.until('pointState', 7);
    robot.until('pointState', 0);
    near([robot.get('joints')[0]], [0.25], 0.002);
    robot.set('activateSemiAuto', true);
    robot.until('pointState', 0, () => robot.set('activateSemiAuto', true));
    assert.deepEqual([robot.get('joints'), robot.get('jointsTarget')], [ASIDE, ASIDE]);
  });

  it('goes to the start, runs every kind of command, and starts what is sent when it is done', () => {
    const arc = [down(0.4, 0), down(0.35, 0.05), down(0.3, 0)];
    const cartMove = [{ movel: moveL([arc[2], arc[0]]).body }, { movec: moveC(arc, Math.PI / 2).body }];
    robot.send([moveL([down(0.4, -0.05), arc[0]]), moveC(arc), { type: 'Wait', body: { timeout: 0.05 } }]);
    robot.send([
      { type: 'Set', body: { path: GRIPPER, value: true } },
      { type: 'SetInt', body: { path: 'root/Control/dummyBool', value: 7 } },
      { type: 'WaitInt', body: { path: 'root/Control/dummyInt32', value: 3, timeout: -1 } },
      { type: 'CheckStatus', body: {} },
      { type: 'ComposedCartMove', body: { cartMove } },
    ]);
    assert.deepEqual([command(PLAY), command(TO_START)], [3, 3]);
    robot.run(200);
    assert.deepEqual([robot.get('mode'), robot.get('joints')], [7, HOME]);
    moveToStart();
    assert.equal(command(PLAY), 1);
    robot.until('Control/dummyBool', true);
    robot.run(100);
    assert.ok(isAt(arc[2]) && robot.get('UserParameters/IO/gripper') === 1);
    robot.set('Control/dummyInt32', 3);
    reach(200);
    assert.ok(isAt(arc[1]));
    assert.equal(command(PLAY), 200);
    robot.send([grip(5)]);
    assert.ok(reach(200) > 200, 'a client that polls sees it run');
    assert.equal(robot.get('UserParameters/IO/gripper'), 5);
  });

  it('takes commands and programs in their order, with no cycle between them', () => {
    robot.send([grip(1)]);
    assert.deepEqual([command(STOP), command(RESET)], [0, 0]);
    robot.send([{ type: 'SetInt', body: { path: 'root/Control/dummyInt32', value: 2 } }]);
    command(PLAY);
    reach(200);
    assert.deepEqual([robot.get('UserParameters/IO/gripper'), robot.get('Control/dummyInt32')], [0, 2]);
  });

  it('pauses and resumes, but not from another place unless told to', () => {
    playUntilHalfway();
    assert.equal(command(PAUSE), 100);
    near([reach(2)], [200], 3);
    assert.equal(command(PLAY), 1);
    robot.set('modeCommand', 3);
    reach(2);
    robot.run(200, () => robot.set('ManipulatorControl/hostInJointVelocity', [0, 1, 0, 0, 0, 0]));
    assert.deepEqual([command(PLAY), command(FROM_ACTUAL)], [3, 1]);
    reach(200);
    assert.deepEqual(robot.get('joints'), ASIDE);
  });

  it('goes back to the beginning on a stop, and stands still at a speed factor of 0', () => {
    playUntilHalfway();
    robot.set('ManipulatorControl/safetySpeedFactor', 0);
    robot.run(1000);
    assert.ok(robot.get('joints')[0] < 0.5 && robot.get('interpreterState') === 1);
    robot.set('ManipulatorControl/safetySpeedFactor', 1);
    assert.deepEqual([command(STOP), reach(0) < 5, command(PLAY)], [100, true, 3]);
    moveToStart();
    near(robot.get('joints'), HOME);
  });

  for (const [name, stateCommand] of Object.entries({ 'an emergency stop': 20, disengaging: 1 })) {
    it(`halts on ${name}, and does not go on by itself`, () => {
      playUntilHalfway();
      robot.set('stateCommand', stateCommand);
      robot.run(21);
      const joints = robot.get('joints');
      assert.deepEqual([robot.get('interpreterState'), command(PLAY)], [0, 0]);
      robot.run(100);
      robot.set('stateCommand', 255);
      robot.run(200);
      robot.set('stateCommand', 2);
      robot.run(600);
      assert.deepEqual([robot.get('state'), robot.get('joints')], [4, joints]);
    });
  }

  it('raises an error for a line that leaves its reach, before it moves', () => {
    robot.send([moveL([robot.get('toolPose'), down(2, 0)]), grip(1)]);
    command(PLAY);
    robot.until('state', 6);
    assert.deepEqual(
      [robot.errors(), robot.get('joints'), robot.get('interpreterState')],
      [['FORCED_DISENGAGE 4'], HOME, 0],
    );
    assert.match(robot.warnings.join(), /stopped at command 1: .*reach/);
  });

  it('refuses the whole of a program that is faulty, too long, or not its sender’s to run', () => {
    const set = (path) => ({ type: 'Set', body: { path, value: true } });
    for (const [commands, status, group] of [
      [[moveJ([[0, 0, NaN, 0, 0, 0]])], Status.FAILED],
      [[moveL([down(0.3, 0)], { vMax: 0 })], Status.FAILED],
      [[moveC([down(0.3, 0)])], Status.FAILED],
      [[set('root/Control/dummyString')], Status.FAILED],
      [[set('root/nothing')], Status.WRONG_PARAMETER_PATH],
      [[set('root/Logic/state')], Status.PERMISSION_DENIED],
      [[set('root/ManipulatorControl/hostInSignalTimeout')], Status.PERMISSION_DENIED, 7],
      [[], Status.PERMISSION_DENIED, 15],
      [Array(10_000).fill({ type: 'CheckStatus', body: {} }), Status.FAILED],
    ])
      assert.equal(robot.send([grip(1), ...commands], group), status);
    const program = (systemId, value) => ({ systemId, commandlist: encodeCommands([grip(value)]) });
    const sendList = (...motionprogramlist) => robot.ask('MotionProgramListV1', { motionprogramlist }).body.status;
    assert.equal(sendList(program(1, 1), program(2, 1)), Status.FAILED);
    command(PLAY);
    reach(200);
    assert.deepEqual([robot.get('UserParameters/IO/gripper'), sendList(program(1, 2))], [0, Status.OK]);
    robot.until('UserParameters/IO/gripper', 2);
  });

  it('jogs the tool along and about the axes of the base, after 304', () => {
    robot.set('modeCommand', 3);
    robot.until('mode', 3);
    robot.set('modeCommand', 4);
    robot.until('mode', 304);
    robot.until('mode', 4);
    const before = robot.get('toolPose');
    robot.run(200, () => robot.set('ManipulatorControl/hostInToolVelocity', [0.1, 0, -0.05, 0.5, 0, 0]));
    near(subtract(robot.get('toolPose'), before).slice(0, 3), [0.02, 0, -0.01]);
    near([angleBetween(robot.get('toolPose'), before.with(3, before[3] + 0.1))], [0], 1e-6);
    robot.set('modeCommand', 3);
    robot.until('mode', 403);
  });

  it('fades a tool offset in, and solves kinematics with it', () => {
    const flange = robot.get('toolPose');
    near(inverse(forward(HOME)), HOME);
    robot.set('toolOffset', [0, 0, 0.1]);
    robot.set('toolOffsetUpdate', 0);
    robot.run(250);
    near([distanceBetween(robot.get('toolPose'), flange)], [0.05]);
    robot.run(251);
    near(robot.get('toolPose').slice(0, 3), [flange[0], flange[1], flange[2] - 0.1]);
    assert.ok(isAt(forward(HOME)));
    near(inverse(forward(HOME)), HOME);
    assert.deepEqual([inverse(down(2, 0)), forward([NaN])], [[], []]);
  });

  it('runs beside a snapshot that has its paths in other shapes, and gives way to a module of its name', () => {
    const snapshot = ['ManipulatorControl/jointPositionsTarget', 'MotionInterpreter/actualStateOut'].map((path) => ({
      info: infoFromSpec(`root/${path}`, { type: 'uint8', value: 0 }),
      value: Buffer.from([9]),
    }));
    robot = simulatedRobot({ setup: { ...readSetup({}), snapshot } });
    robot.engage(HOME);
    assert.deepEqual([robot.warnings, robot.get('jointsTarget'), robot.get('joints')], [[], 9, HOME]);

    const create = () => ({ initPhase1: (module) => module.addParameter('actualStateOut', { value: 0.5 }) });
    robot = simulatedRobot({
      modules: [{ name: 'MotionInterpreter', task: 'Control_task', create, failed: assert.fail }],
    });
    assert.deepEqual([robot.get('interpreterState'), robot.send([])], [0.5, Status.FAILED_TO_DECODE]);
  });
});
