import assert from 'node:assert/strict';
import { endOfArc } from '../../src/control/move/arc';
import { missOf } from '../../src/control/move/arrival';
import { readSteps, readTarget } from '../../src/control/move/steps';

const at = (x, y = 0) => [x, y, 0.3, 0, Math.PI, 0];

describe('the steps of a program', () => {
  for (const [step, complaint] of [
    [null, /must be an object/],
    [{ movej: [0] }, /exactly one of moveJ/],
    [{ moveJ: [0], wait: 1 }, /exactly one of/],
    [{ moveJ: [] }, /1 to 16 joint positions/],
    [{ moveJ: [0, NaN] }, /value 2 of "moveJ" must be a finite number, not NaN/],
    [{ moveJ: new Array(6) }, /value 1 of/],
    [{ moveJ: [0], vMax: 0.1 }, /a moveJ has no "vMax"/],
    [{ moveL: at(1), vmax: 0.1 }, /Did you mean "vMax"/],
    [{ moveL: [at(1), [1, 2, 3]] }, /point 2 must be a pose of 6 numbers/],
    [{ moveL: at(1), aMax: 0 }, /"aMax" must be a number above 0/],
    [{ moveL: at(1), vMax: '1' }, /"vMax" must be a number above 0/],
    [{ moveL: at(1), smoothing: 1.5 }, /from 0 to 1/],
    [{ moveL: Array(5001).fill(at(1)) }, /at most 5000 points/],
    [{ moveC: [at(1), at(2)] }, /a list of 3 poses/],
    [{ moveC: [at(1), at(2), at(3)] }, /on one line/],
    [{ set: 'root/a' }, /"value" must be true, false or a finite number/],
    [{ set: ' ', value: 1 }, /"set" must be a path/],
    [{ wait: -1 }, /0 seconds or more/],
    [{ wait: 1, timeout: 2 }, /seconds alone, or a path/],
    [{ wait: 'root/a', value: 0.5 }, /a whole number/],
  ]) {
    it(`names the step for ${complaint}`, () => {
      const message = new RegExp(`^Step 2: .*${complaint.source}`);
      assert.throws(() => readSteps([{ wait: 0 }, step]), { code: 'INVALID_VALUE', message });
    });
  }

  it('limits the whole program', () => {
    for (const steps of [[], 'go', Array(1001).fill({ wait: 0 })]) assert.throws(() => readSteps(steps), /1 to 1000/);
    assert.throws(() => readSteps(Array(6).fill({ moveL: Array(1000).fill(at(1)) })), /Step 6: .* 5000 points/);
  });

  it('takes joints or one moveJ as a point, and copies them', () => {
    const joints = [1, 2];
    const [plain, limited] = [readTarget(joints), readTarget([{ moveJ: joints, omegaMax: 2 }])];
    joints[0] = NaN;
    assert.deepEqual([plain.points, limited.points, limited.omegaMax], [[[1, 2]], [[1, 2]], 2]);
    assert.throws(() => readTarget([{ moveL: at(1) }]), /Use "run"/);
  });
});

describe('arrival', () => {
  it('compares orientations as rotations', () => {
    const miss = (pose) => missOf({ kind: 'moveL', points: [at(0.4)] }, { pose });
    assert.equal(miss([0.4, 0, 0.3, Math.PI, 0, Math.PI]), false);
    assert.equal(miss([0.4, 0, 0.3, 0.1, Math.PI, 0]), '0.100 rad');
    assert.equal(miss(at(0.402)), '0.0020 m');
    assert.equal(miss(at(NaN)), 'NaN m');
  });

  it('finds the end of an arc that has an angle', () => {
    const end = endOfArc([at(3, 1), at(2, 2), at(1, 1)], 3.5 * Math.PI);
    assert.deepEqual(
      end.map((each) => Math.round(each * 1e9) / 1e9 + 0),
      [2, 0, 0.3],
    );
  });
});
