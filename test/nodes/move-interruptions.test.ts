import assert from 'node:assert/strict';
import { afterTest } from '../support/cleanup';
import { FaultProxy } from '../support/fault-proxy';
import { clock, connectionNode, helper, loadFlow, node } from '../support/node-helper';
import { FAST, startRobot } from '../support/robot';

describe('mcx-move, interrupted', () => {
  let robot, flow, proxy;
  const ask = async (action, id = 'other', payload?) => (await flow.ask(id, { action, payload })).error;
  const until = (condition) => clock.until(condition, 20_000, 5);
  const ended = () => until(() => flow.out('move').length + flow.errors().length > 0);
  const payloadFor = (action, angle = 1) => {
    const target = robot.joints().with(0, angle);
    return action === 'point' ? target : [{ moveJ: [robot.joints(), target] }];
  };
  async function start({ move = {}, ...options } = {}) {
    robot = await startRobot(options);
    const opened = (proxy = await FaultProxy.open(clock, robot.url));
    afterTest(() => opened.close());
    flow = await loadFlow([
      connectionNode({ url: proxy.url }),
      connectionNode({ id: 'second', url: robot.url }),
      connectionNode({ id: 'same', url: proxy.url }),
      node('twin', 'mcx-move', { ...FAST, connection: 'same' }),
      node('move', 'mcx-move', { ...FAST, omegaMax: 1, ...move }),
      node('other', 'mcx-move', FAST),
      node('rival', 'mcx-move', { ...FAST, connection: 'second' }),
      node('m', 'mcx-machine'),
    ]);
    await flow.ask('m', { topic: 'engage' });
  }
  async function setOff(action, options?) {
    await start(options);
    flow.send('move', { action, payload: payloadFor(action) });
    await until(() => robot.joints()[0] > 0.05);
  }
  const assertStoppedShort = async () => assert.deepEqual([await robot.rests(), robot.joints()[0] < 0.9], [true, true]);

  for (const action of ['point', 'run']) {
    for (const stopper of ['other', 'rival']) {
      it(`ends a ${action} at a stop from the ${stopper} node`, async () => {
        await setOff(action);
        assert.equal(await ask('stop', stopper), undefined);
        await ended();
        assert.match(flow.errors()[0].message, /(A stop ended|was stopped|left the mode).* The arm is at rest/);
        await assertStoppedShort();
      });
    }

    it(`pauses and resumes a ${action}, with its timeout held`, async () => {
      await setOff(action, { move: { timeout: 2000 } });
      assert.equal(await ask('pause'), undefined);
      assert.deepEqual([await robot.rests(2000), flow.status('move').text], [true, 'paused']);
      assert.equal(await ask('resume'), undefined);
      await ended();
      assert.deepEqual([flow.errors(), robot.joints()[0].toFixed(2)], [[], '1.00']);
    });

    it(`stops a ${action} at its timeout`, async () => {
      await setOff(action, { move: { timeout: 600 } });
      await ended();
      assert.equal(flow.errors()[0].code, 'TIMEOUT');
      await assertStoppedShort();
    });

    it(`does not take up a ${action} again after an emergency stop`, async () => {
      await setOff(action);
      await flow.ask('m', { topic: 'emergencyStop' });
      await ended();
      assert.match(flow.errors()[0].message, /no longer engaged\. The state is \w*ESTOP_OFF/);
      for (const topic of ['acknowledge', 'engage']) await flow.ask('m', { topic });
      await assertStoppedShort();
    });

    it(`refuses a second move during a ${action}, from any connection`, async () => {
      await setOff(action);
      for (const id of ['move', 'other', 'rival']) assert.equal((await ask('run', id, { wait: 0 })).code, 'BUSY');
      await until(() => flow.out('move').length > 0);
    });

    it(`makes two of ${action} in a row on a slow controller that serves side by side`, async () => {
      await start({ lagMs: 120, workers: 4, move: FAST });
      for (const angle of [0.3, 0]) {
        assert.equal(await ask(action, 'move', payloadFor(action, angle)), undefined);
        assert.ok(Math.abs(robot.joints()[0] - angle) < 2e-3);
      }
      if (action === 'run') assert.equal(robot.commands().join(), 'reset,program,play,reset,program,play');
    });
  }

  it('sends nothing that could undo a stop, whenever that comes', async () => {
    await start({ lagMs: 20, workers: 4, move: { moveToStart: true } });
    for (let delay = 5; delay < 450; delay += 37) {
      flow.send('move', { action: 'run', payload: [{ moveJ: robot.joints().with(0, 2) }] });
      await clock.advance(delay, 5);
      robot.applied.length = 0;
      assert.equal(await ask('stop'), undefined);
      const writes = robot.applied.filter(({ type }) => !type.startsWith('Get'));
      const afterStop = writes.slice(writes.findIndex(({ type }) => type === 'SetParameterListMsg') + 1);
      assert.ok(
        afterStop.every(({ body }) => body.value?.[0] === 6),
        `after ${delay} ms`,
      );
      assert.deepEqual([await robot.rests(100), robot.value('interpreterState')], [true, 0]);
    }
    assert.equal(flow.out('move').length, 0);
  });

  it('follows a program through a pause of the controller', async () => {
    await setOff('run');
    proxy.freeze();
    await clock.advance(2300, 10);
    proxy.thaw();
    await ended();
    assert.deepEqual([flow.errors(), robot.commands()], [[], ['reset', 'program', 'play']]);
  });

  for (const [cause, timeout, act, text] of [
    ['its timeout', 1000, () => undefined, /did not end within 1000 ms/],
    ['the close of its node', 60_000, () => helper.getNode('move').close(), /node was closed/],
    ['a stop', 60_000, () => flow.send('other', { action: 'stop' }), /A stop ended/],
  ]) {
    it(`stops a program when ${cause} comes in a pause of the controller`, async () => {
      await setOff('run', { move: { omegaMax: 0.1, timeout } });
      proxy.freeze();
      await clock.advance(2300, 10);
      act();
      await clock.advance(300, 10);
      proxy.thaw();
      await ended();
      assert.match(flow.errors()[0].message, text);
      await assertStoppedShort();
    });
  }

  const leaveReadsUnanswered = async (ms) => {
    robot.intercept = ({ type }) => type.startsWith('GetParameter') && 'ignore';
    await clock.advance(ms, 20);
    robot.intercept = () => undefined;
  };

  it('does not play a program once the controller has left a read unanswered since it was sent', async () => {
    await start();
    flow.send('move', { action: 'run', payload: payloadFor('run') });
    await until(() => robot.commands().includes('program'));
    await leaveReadsUnanswered(2200);
    await ended();
    assert.deepEqual([flow.errors()[0]?.code, robot.commands().includes('play')], ['TIMEOUT', false]);
  });

  it('does not go to the start of a program when the controller has been silent since its play', async () => {
    await start({ move: { moveToStart: true } });
    flow.send('move', { action: 'run', payload: [{ moveJ: robot.joints().with(0, 1) }] });
    await until(() => robot.commands().includes('play'));
    await leaveReadsUnanswered(2200);
    await ended();
    assert.deepEqual([flow.errors()[0]?.code, robot.joints()[0]], ['TIMEOUT', 0]);
  });

  it('does not take up a point again after a silence in which its input has lapsed', async () => {
    await setOff('point', { move: { omegaMax: 0.3 } });
    await leaveReadsUnanswered(2200);
    await ended();
    assert.equal(flow.errors()[0]?.code, 'TIMEOUT');
    await assertStoppedShort();
  });

  it('does not take up a point after a silence that follows a resume made while it was still pausing', async () => {
    await setOff('point', { move: { alfaMax: 2 } });
    flow.send('other', { action: 'pause' });
    await until(() => !robot.value('activateSemiAuto'));
    flow.send('other', { action: 'resume' });
    await until(() => flow.out('other').length > 0);
    await leaveReadsUnanswered(2200);
    await until(() => flow.out('move').length + flow.errors().length > 1);
    assert.deepEqual(
      flow.errors().map(({ code }) => code),
      ['FAILED', 'TIMEOUT'],
    );
    await assertStoppedShort();
  });

  it('does not start a move that has waited behind a stop through a silence', async () => {
    await start();
    flow.send('other', { action: 'stop' });
    flow.send('move', { action: 'run', payload: payloadFor('run', 0.1) });
    await leaveReadsUnanswered(2200);
    await ended();
    assert.deepEqual([flow.errors()[0]?.code, robot.commands().includes('play')], ['TIMEOUT', false]);
  });

  for (const action of ['point', 'run']) {
    it(`keeps a ${action} paused when its resume has waited for longer than the timeout`, async () => {
      await setOff(action);
      await ask('pause');
      flow.send('other', { action: 'resume' });
      await leaveReadsUnanswered(2200);
      assert.deepEqual([await robot.rests(2200), flow.errors().map(({ code }) => code)], [true, ['TIMEOUT']]);
      assert.equal(await ask('resume'), undefined);
      await until(() => flow.out('move').length > 0);
    });
  }

  it('resumes on a controller whose replies take longer than the timeout only together', async () => {
    await setOff('run');
    await ask('pause');
    robot.simulator.server.lagMs = 900;
    flow.send('other', { action: 'resume' });
    await ended();
    assert.deepEqual([flow.errors(), robot.commands().slice(3)], [[], ['pause', 'play']]);
  });

  it("writes no pause over a stop of another client's program", async () => {
    await setOff('run', { lagMs: 20, workers: 4 });
    await flow.connected('rival');
    for (const action of ['pause', 'stop']) flow.send('rival', { action });
    await until(() => flow.out('rival').length > 0);
    assert.equal(robot.commands().includes('pause'), false);
    assert.ok(flow.errors().some(({ code }) => code === 'BUSY'));
  });

  it('leaves a point that has failed in a mode where a late write of its input moves nothing', async () => {
    await setOff('point', { move: { omegaMax: 0.2 } });
    let held;
    robot.intercept = ({ type, body }) => !held && type === 'SetParameterMsg' && (held = body) && 'ignore';
    await ended();
    robot.parameter(held.path).write(held.value);
    await assertStoppedShort();
  });

  it('makes one of two moves that start together on two connections to one address', async () => {
    await start({ lagMs: 20, workers: 4 });
    flow.send('move', { action: 'run', payload: payloadFor('run', 0.1) });
    assert.equal((await ask('run', 'twin', payloadFor('run', -0.1))).code, 'BUSY');
    await until(() => flow.out('move').length > 0);
    assert.deepEqual(robot.commands(), ['reset', 'program', 'play']);
  });

  for (const [stopper, sent] of [
    ['twin', 'reset'],
    ['rival', 'program'],
  ]) {
    it(`does not play after a stop from the ${stopper} connection that follows its ${sent}`, async () => {
      await start({ lagMs: 10, workers: 4 });
      await flow.connected(stopper);
      flow.send('move', { action: 'run', payload: payloadFor('run') });
      await until(() => robot.commands().includes(sent));
      assert.equal(await ask('stop', stopper), undefined);
      await ended();
      assert.deepEqual([flow.errors()[0].code, robot.commands().includes('play')], ['FAILED', false]);
    });
  }

  it("does not take another client's program for its own", async () => {
    await start();
    flow.send('move', { action: 'run', payload: { set: 'root/Plant/gripper', value: true } });
    await ask('pause');
    await ask('run', 'rival', payloadFor('run', 0.3));
    assert.match(flow.errors()[0].message, /Another client used the interpreter/);
    assert.deepEqual(flow.out('move'), []);
  });

  it('sends no program while the last one still shows as done, since it would start by itself', async () => {
    await start();
    const state = robot.parameter('root/MotionInterpreter/actualStateOut');
    state.overwrite(Buffer.from(Int32Array.of(200).buffer));
    flow.send('move', { action: 'run', payload: { wait: 0 } });
    await clock.advance(500, 5);
    assert.deepEqual([robot.commands(), flow.out('move'), flow.errors()], [['reset'], [], []]);
  });

  it('holds a program that is paused before it has begun', async () => {
    await start();
    flow.send('move', { action: 'run', payload: payloadFor('run', 0.1) });
    assert.equal(await ask('pause'), undefined);
    assert.deepEqual([await robot.rests(), robot.commands()], [true, ['reset', 'program']]);
    await ask('resume');
    await until(() => flow.out('move').length > 0);
  });

  it('makes a move that comes right behind a stop once the arm is at rest', async () => {
    await setOff('run');
    flow.send('other', { action: 'stop' });
    assert.equal(await ask('point', 'other', payloadFor('point', 0)), undefined);
    assert.ok(Math.abs(robot.joints()[0]) < 2e-3);
  });

  it('says after an outage that the arm may be running, and resumes nothing', async () => {
    await setOff('run', { move: { omegaMax: 0.2 } });
    for (const pipe of proxy.pipes) pipe.reset();
    await ended();
    assert.equal(flow.errors()[0].code, 'OUTCOME_UNKNOWN');
    assert.match(flow.errors()[0].message, /connection was lost\. The arm may still be running/);
    await clock.advance(600);
    assert.deepEqual(robot.commands(), ['reset', 'program', 'play']);
    assert.equal((await ask('run', 'move', { wait: 0 })).code, 'BUSY');
    assert.equal(await ask('stop'), undefined);
    await assertStoppedShort();
  });
});
