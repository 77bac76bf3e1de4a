import assert from 'node:assert/strict';
import fc from 'fast-check';
import { jointsFor, NO_TOOL, toolFrame, toolPose } from '../../src/simulator/demo/kinematics';
import { JOINT_LIMIT } from '../../src/simulator/demo/motion/move';
import { plan } from '../../src/simulator/demo/motion/planner';
import { angleBetween, anglesOfAxes, axesOf, distanceBetween, frameOf, turnBetween } from '../../src/support/rotation';
import { add, cross, largest, norm, scale, subtract } from '../../src/support/vector';

const DT = 0.004;
const HOME = [0, 0, Math.PI / 2, 0, Math.PI / 2, 0];
const between = (min, max) => fc.integer({ min: min * 1000, max: max * 1000 }).map((whole) => whole / 1000);
const six = (number) => fc.array<number>(number, { minLength: 6, maxLength: 6 });
// Right angles and their neighbours are where the singularities lie.
const joints = six(fc.oneof(between(-3, 3), between(-3, 3), fc.constantFrom(0, 1e-3, Math.PI / 2, Math.PI)));
const tools = six(between(-0.2, 0.2)).map(frameOf);
const limit = (low, high) => fc.record({ velocity: between(low, high), acceleration: between(2 * low, 4 * high) });
const corner = { smoothing: fc.constantFrom(0, 0.1, 1), speed: fc.constantFrom(1, 0.5) };
const factors = fc.array(fc.constantFrom(0, 0.3, 1), { maxLength: 6 });
const check = (numRuns, property) => fc.assert(property, { seed: 16, numRuns });
const down = (x, y) => ({ place: [x, y, 0.3, 0, Math.PI, 0], smoothing: 0, speed: 1 });
const limits = { joint: JOINT_LIMIT, linear: { velocity: 0.1, acceleration: 0.2 } };

/** The joints in each cycle. The speed factor changes every 0.2 s, as pauses change it. */
function run(move, from, tool = NO_TOOL, speeds: number[] = []) {
  const work = plan(move, from, tool);
  let result = work.next();
  while (!result.done) result = work.next();
  const track = [from, from];
  for (let cycle = 0; !result.value.ended; cycle++) {
    assert.ok(cycle < 50_000, 'the move ends');
    result.value.advance(DT, speeds[Math.floor(cycle / 50)] ?? 1);
    track.push(result.value.joints);
  }
  return [...track, track.at(-1)];
}

function assertWithin({ velocity, acceleration }, track, change, size) {
  const rates = track.slice(1).map((next, at) => scale(change(track[at], next), 1 / DT));
  const fastest = largest(rates.map(size));
  const hardest = largest(rates.slice(1).map((next, at) => size(subtract(next, rates[at])) / DT));
  assert.ok(fastest <= velocity * (1 + 1e-6), `velocity ${fastest} of ${velocity}`);
  assert.ok(hardest <= acceleration * (1 + 1e-4), `acceleration ${hardest} of ${acceleration}`);
}
const jointChange = (from, to) => subtract(to, from);
const assertSame = (a, b, within) => assert.ok(distanceBetween(a, b) + angleBetween(a, b) < within, `${a} and ${b}`);

describe('the simulated arm’s moves', () => {
  it('gives the pose back from its inverse, and the joints that are nearest the seed', () => {
    const property = fc.property(joints, joints, tools, (actual, seed, tool) => {
      const pose = toolPose(actual, tool);
      const { position, rotation } = toolFrame(actual, tool);
      assertSame([...position, ...anglesOfAxes(...axesOf(rotation))], pose, 1e-7);
      const solved = jointsFor(frameOf(pose), seed, tool)!;
      assertSame(toolPose(solved, tool), pose, 1e-7);
      const singular = Math.abs(Math.sin(actual[4])) < 1e-6;
      assert.ok(singular || norm(subtract(solved, seed)) < norm(subtract(actual, seed)) + 1e-3);
    });
    check(300, property);
  });

  it('keeps a joint move within its limits, through corners and pauses', () => {
    const waypoints = fc.array(fc.record({ place: joints, ...corner }), { minLength: 1, maxLength: 3 });
    const property = fc.property(waypoints, limit(2, 8), factors, (waypoints, limit, speeds) => {
      const track = run({ kind: 'joints', waypoints, limit }, HOME, NO_TOOL, speeds);
      for (const each of [limit, JOINT_LIMIT]) assertWithin(each, track, jointChange, largest);
      assert.deepEqual(track.at(-1), waypoints.at(-1)!.place);
    });
    check(20, property);
  });

  it('keeps a move of the tool within its limits and a line straight, or refuses it', () => {
    let made = 0;
    const offsets = fc.array(fc.record({ place: six(between(-0.2, 0.2)), ...corner }), { minLength: 3, maxLength: 3 });
    const toolLimits = fc.record({ joint: fc.constant(JOINT_LIMIT), linear: limit(0.2, 2), angular: limit(0.5, 4) });
    const shapes = fc.constantFrom('line', 'lines', 'arc');
    const property = fc.property(
      joints,
      tools,
      offsets,
      toolLimits,
      shapes,
      factors,
      (from, tool, offsets, limits, shape, speeds) => {
        const all = offsets.map((each) => ({ ...each, place: toolPose(add(from, each.place), tool) }));
        const waypoints = shape === 'line' ? all.slice(2) : all;
        const parts = [{ waypoints, limits, angle: shape === 'arc' ? 0 : undefined }];
        let track;
        try {
          track = run({ kind: 'tool', parts }, from, tool, speeds);
        } catch (error) {
          return void assert.match((error as Error).message, /reach|on one line/);
        }
        made++;
        const frames = track.map((each) => toolFrame(each, tool));
        assertWithin(JOINT_LIMIT, track, jointChange, largest);
        assertWithin(limits.linear, frames, (a, b) => subtract(b.position, a.position), norm);
        assertWithin(limits.angular, frames, (a, b) => turnBetween(a.rotation, b.rotation), norm);
        assertSame(toolPose(track.at(-1), tool), all[2].place, 1e-6);
        const line = subtract(frames.at(-1).position, frames[0].position);
        const strays = frames.map(({ position }) => norm(cross(subtract(position, frames[0].position), line)));
        assert.ok(shape !== 'line' || largest(strays) <= 1e-4 * norm(line));
      },
    );
    check(30, property);
    assert.ok(made >= 10, `only ${made} moves were made`);
  });

  it('takes about as long over a line as its limits need', () => {
    const from = jointsFor(frameOf(down(0.4, -0.15).place), HOME, NO_TOOL);
    const seconds = run({ kind: 'tool', parts: [{ waypoints: [down(0.4, 0.15)], limits }] }, from).length * DT;
    assert.ok(seconds > 3.5 && seconds < 3.9, `${seconds} s`);
  });

  it('sweeps an angle on the circle through three waypoints', () => {
    const waypoints = [down(0.4, 0), down(0.35, 0.05), down(0.3, 0)];
    const from = jointsFor(frameOf(waypoints[0].place), HOME, NO_TOOL);
    const poses = run({ kind: 'tool', parts: [{ waypoints, limits, angle: 3 * Math.PI }] }, from).map((each) =>
      toolPose(each),
    );
    assert.ok(largest(poses.map((pose) => distanceBetween(pose, [0.35, 0, 0.3]) - 0.05)) < 1e-4);
    assert.ok(poses[100][1] > 0 && poses.some(([, y]) => y < -0.049));
    assertSame(poses.at(-1), waypoints[2].place, 1e-9);
  });
});
