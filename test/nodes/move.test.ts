import assert from 'node:assert/strict';
import { decodeCommand } from '../../src/protocol/motion-commands';
import { distanceBetween } from '../../src/support/rotation';
import { refusal } from '../support/controller';
import { assertLoads, clock, connectionNode, loadFlow, node, simulated } from '../support/node-helper';
import { FAST, HOME, startRobot } from '../support/robot';

describe('mcx-move', () => {
  let robot, flow;
  const ask = (action, payload?, id = 'move') => flow.ask(id, { action, payload });
  const errorOf = async (...request) => (await ask(...request)).error;
  const turned = (angle) => robot.joints().with(0, angle);
  const assertAt = (joints, actual = robot.joints()) =>
    assert.ok(
      actual.every((each, at) => Math.abs(each - joints[at]) < 2e-3),
      String(actual),
    );
  async function start({ move = {}, connection = {}, engage = true, ...options } = {}) {
    robot = await startRobot(options);
    const nodes = [node('move', 'mcx-move', { ...FAST, ...move }), node('other', 'mcx-move'), node('m', 'mcx-machine')];
    flow = await loadFlow([connectionNode({ url: robot.url, ...connection }), ...nodes]);
    await flow.connected('move');
    if (engage) await flow.ask('m', { topic: 'engage' });
    robot.requests.length = 0;
  }

  it('loads', () => assertLoads(node('move', 'mcx-move'), simulated()));

  it('goes to its own point, shows progress, and lets go of the input', async () => {
    await start({ move: { action: 'point', steps: [{ moveJ: HOME }] } });
    const message = await flow.ask('move', { payload: 'kept' });
    assert.deepEqual([message.error, message.payload, robot.value('activateSemiAuto')], [undefined, 'kept', false]);
    assertAt(HOME);
    assert.ok(flow.statuses('move').some(({ text }) => /^moving, [1-9]\d? %/.test(text)));
  });

  it('runs every kind of step, and ends at the last pose', async () => {
    await start({ move: { moveToStart: true } });
    const at = (x, y) => [x, y, 0.3, 0, Math.PI, 0];
    const steps = [
      { moveJ: HOME },
      { moveL: [at(0.4, 0), at(0.4, 0.05)] },
      { set: 'root/Plant/gripper', value: 1 },
      { set: 'root/Plant/force', value: 2.5 },
      { wait: 'root/Plant/gripper' },
      { wait: 0.05 },
      { moveC: [at(0.4, 0.05), at(0.35, 0.1), at(0.3, 0.05)], angle: 1.5 * Math.PI },
    ];
    assert.equal(await errorOf('run', steps), undefined);
    assert.deepEqual(robot.commands(), ['reset', 'program', 'play', 'toStart', 'play']);
    assert.ok(distanceBetween(robot.value('toolPose'), at(0.35, 0)) < 1e-3);
    assert.deepEqual(['root/Plant/gripper', 'root/Plant/force', 'activateMoveToStart'].map(robot.value), [
      true,
      2.5,
      false,
    ]);
  });

  it('is slow by default, and does not go to the start of a program', async () => {
    await start();
    const before = robot.joints();
    const { message } = await errorOf('run', [{ moveJ: turned(0.5) }, { moveL: [0.4, 0, 0.3, 0, 3, 0] }], 'other');
    assert.match(message, /"moveToStart" is not set\. The state is ENGAGED/);
    assert.deepEqual([robot.commands(), robot.joints()], [['reset', 'program', 'play', 'stop', 'reset'], before]);
    const { body } = decodeCommand(robot.ofType('MotionProgram')[0].body.commandlist[1]);
    assert.deepEqual(body.constraint.velaccValues, { vMax: 0.1, aMax: 0.2, omegaMax: 0.5, alfaMax: 1 });
  });

  it('writes nothing to a machine that is not engaged, and says its state', async () => {
    await start({ engage: false });
    assert.match((await errorOf('point', HOME)).message, /not engaged\. The state is OFF/);
    assert.match((await errorOf('run', [{ wait: 0 }])).message, /not engaged\. The state is OFF/);
    assert.match((await errorOf('resume')).message, /no move to resume/);
    assert.deepEqual([robot.writes(), robot.commands()], [[], []]);
  });

  it('checks a program against the controller before it sends anything', async () => {
    await start();
    for (const [step, code, text] of [
      [{ moveJ: [0, 0, 0] }, 'INVALID_VALUE', /Step 2: 3 joint positions .* has 6/],
      [{ set: 'root/Plant/griper', value: true }, 'WRONG_PARAMETER_PATH', /Step 2: .*Did you mean/],
      [{ set: 'root/Plant/cycle', value: 1 }, 'NOT_WRITABLE', /Step 2: .* is an output/],
      [{ set: 'root/Plant/count', value: 0.5 }, 'INVALID_VALUE', /Step 2: .*not a whole number/],
      [{ wait: 'root/ManipulatorControl/jointPositionsActual[1]' }, 'INVALID_VALUE', /Step 2: .*is not one/],
    ]) {
      const error = await errorOf('run', [{ wait: 0 }, step]);
      assert.equal(error.code, code);
      assert.match(error.message, text);
    }
    assert.deepEqual([robot.writes(), robot.commands()], [[], []]);
  });

  it('sets a tag in its own units', async () => {
    await start({ connection: { tags: [{ name: 'grip', path: 'root/Plant/count', scale: 0.1 }] } });
    assert.equal(await errorOf('run', [{ set: 'grip', value: 2.5 }]), undefined);
    assert.equal(robot.value('root/Plant/count'), 25);
  });

  it('fails when a program ends with the arm somewhere else', async () => {
    await start();
    const steps = [{ moveJ: [robot.joints(), turned(0.1)] }];
    robot
      .parameter('root/ManipulatorControl/jointPositionsActual')
      .overwrite(Buffer.from(Float64Array.from(robot.joints()).buffer));
    flow.send('move', { action: 'run', payload: steps });
    await clock.until(() => flow.errors().length > 0, 8000, 10);
    assert.match(flow.errors()[0].message, /ended 0\.100 rad from the last point of step 1/);
  });

  it("gives the controller's error when a pose is out of reach", async () => {
    await start();
    const { message } = await errorOf('run', [{ moveJ: [robot.joints(), HOME] }, { moveL: [9, 0, 0, 0, 3, 0] }]);
    assert.match(message, /out of reach\. The state is FORCED_IDLE.* FORCED_DISENGAGE 4/);
  });

  it('does kinematics, and nothing else, on a read-only connection', async () => {
    await start({ connection: { readOnly: true }, engage: false });
    const { payload: pose } = await ask('forward', HOME);
    assertAt(HOME, (await flow.ask('move', { action: 'inverse', payload: pose, seed: HOME.with(0, 0.1) })).payload);
    assert.match((await errorOf('inverse', [9, 0, 0, 0, 0, 0])).message, /out of reach|refused/);
    for (const [action, payload] of [['point', HOME], ['run', { wait: 0 }], ['pause'], ['resume'], ['stop']]) {
      assert.equal((await errorOf(action, payload)).code, 'NOT_WRITABLE');
    }
  });

  it('says when there is no such robot application', async () => {
    await start({ move: { system: 2 } });
    for (const [action, payload] of [['point', HOME], ['forward', HOME], ['stop']]) {
      assert.match((await errorOf(action, payload)).message, /no robot application.*02\//);
    }
  });

  it('never plays a program that was refused or not answered, nor sends it again', async () => {
    await start({ connection: { timeout: 300 } });
    for (const [reply, text] of [
      [refusal(0xff00), /refused to load the program/],
      ['ignore', /no reply came.*no robot application/],
    ]) {
      robot.requests.length = 0;
      robot.intercept = ({ type }) => type === 'MotionProgram' && reply;
      assert.match((await errorOf('run', [{ wait: 0 }])).message, text);
      assert.deepEqual(robot.commands(), ['reset', 'program', 'stop', 'reset']);
    }
  });
});
