import assert from 'node:assert/strict';
import { decodeErrorList } from '../../src/protocol/standard-application';
import { encodeValue } from '../../src/protocol/encode-value';
import { toolPose } from '../../src/simulator/demo/kinematics';
import { startController } from '../support/controller';
import { ManualClock } from '../support/manual-clock';

describe('the standard application', () => {
  let clock, controller;
  const logic = (name) => controller.parameter(`root/Logic/${name}`);
  const write = (name, value) => logic(name).write(encodeValue(logic(name).info, value));
  /** The values that an output goes through after a write. */
  const after = (name, value, ms = 1200) => {
    write(name, value);
    const seen = new Set();
    for (let time = 0; time < ms; time += 10) {
      clock.jump(10);
      controller.simulator.catchUp();
      seen.add(logic(name === 'modeCommand' ? 'mode' : 'state').value);
    }
    return [...seen];
  };
  const errors = () => decodeErrorList(logic('activeErrors').value).map(({ level, code }) => `${level} ${code}`);
  beforeEach(async () => {
    clock = new ManualClock();
    controller = await startController(clock);
    await clock.advance(50);
  });

  it('engages on 2 alone, goes off, and engages on 1 and 2 in quick succession', () => {
    assert.deepEqual(after('stateCommand', 2), [102, 204, 4]);
    assert.deepEqual(after('stateCommand', 0), [402, 201, 1]);
    assert.deepEqual(after('stateCommand', 1, 30), [102]);
    assert.equal(after('stateCommand', 2).at(-1), 4);
    assert.deepEqual(after('stateCommand', 4).slice(-4), [205, 5, 502, 2]);
  });

  it('stops on an open e-stop, and needs it closed and acknowledged', () => {
    after('stateCommand', 2);
    after('modeCommand', 3);
    assert.deepEqual(after(':busToState/estop_buttons_channel1', [true, false]), [700, 7]);
    assert.deepEqual([after('stateCommand', 255), errors(), logic('mode').value], [[7], ['EMERGENCY_STOP 1'], 1]);
    assert.deepEqual(after(':busToState/estop_buttons_channel1', [true, true]), [7]);
    assert.deepEqual(after('stateCommand', 2, 10), [7]);
    assert.deepEqual([after('stateCommand', 255), errors()], [[701, 1], []]);
  });

  it('goes to forced idle and back', () => {
    after('stateCommand', 2);
    assert.deepEqual([after('stateCommand', 10), errors()], [[600, 6], ['FORCED_DISENGAGE 3']]);
    assert.deepEqual(after('stateCommand', 255), [602, 2]);
  });

  it('changes modes by way of PAUSE, with the numbers that differ from their commands', () => {
    assert.deepEqual(after('modeCommand', 3), [103, 3]);
    assert.deepEqual(after('modeCommand', 9), [301, 105, 5]);
    assert.deepEqual(
      [8, 5, 77].map((command) => after('modeCommand', command).at(-1)),
      [6, 7, 7],
    );
  });

  it('computes the tool pose that the geometry of the arm gives', () => {
    const near = (actual, expected) =>
      expected.forEach((value, index) => assert.ok(Math.abs(actual[index] - value) < 1e-12, `${actual}`));
    const quarter = Math.PI / 2;
    near(toolPose([0, 0, 0, 0, 0, 0]), [0.75, -0.2, 0.1, 0, 0, quarter]);
    near(toolPose([quarter, 0, 0, 0, 0, 0]), [0.2, 0.75, 0.1, quarter, 0, quarter]);
    near(toolPose([0, quarter, -quarter, 0, 0, 0]), [0.35, -0.2, 0.5, 0, 0, quarter]);
    near(toolPose([0, 0, 0, 0, quarter, 0]).slice(0, 3), [0.67, -0.12, 0.1]);
  });
});
