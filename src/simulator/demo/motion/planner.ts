import { frameOf, type Frame } from '../../../support/rotation';
import { norm, subtract, type Vector } from '../../../support/vector';
import { jointsFor, NO_TOOL, toolFrame } from '../kinematics';
import { JointPath } from './joint-path';
import { slowed, type Limit, type Move, type Work } from './move';
import { toolPath, type Curve } from './tool-path';
import type { Trajectory } from './trajectory';

/** Radians between the points at which a path of the tool is solved. It then strays by less than 0.1 mm. */
const MAX_STEP = 0.01;
/** If the joints still leap over this share of a curve, they cannot follow it. */
const LEAST_SHARE = 1e-10;
const MAX_POINTS = 50_000;

function reach(target: Frame, seed: Vector, tool: Frame): Vector {
  const joints = jointsFor(target, seed, tool);
  if (!joints) throw new Error(`the pose at ${describePlace(target)} is out of reach`);
  return joints;
}

const describePlace = ({ position }: Frame): string => `(${position.map((value) => value.toFixed(3)).join(', ')})`;

function* follow(curve: Curve, path: JointPath, tool: Frame): Work<void> {
  const longest = 1 / (4 + 4 * curve.sweep);
  for (let [left, step] = [1, longest]; left > 0;) {
    // Steps of one size leave no sliver at the end.
    step = left / Math.ceil(left / step - 1e-6);
    const target = curve.at(1 - left + step);
    const joints = reach(target, path.end, tool);
    const leap = norm(subtract(joints, path.end));
    if (leap <= MAX_STEP) {
      left -= step;
      path.lineTo(joints, curve.limits, left === 0 && curve.smoothing === 0 ? 0 : 1);
    } else if (step < LEAST_SHARE) {
      throw new Error(
        `the joints would have to jump at ${describePlace(target)}, a singularity or the end of their reach`,
      );
    }
    step = Math.min(longest, left, step * Math.max(0.1, Math.min(2, (0.8 * MAX_STEP) / leap)));
    yield;
  }
}

/** Throws if the arm cannot make the move. */
export function* plan(move: Move, from: Vector, tool: Frame): Work<Trajectory> {
  const path = new JointPath(from, tool);
  if (move.kind === 'joints') {
    let speed = 1;
    for (const waypoint of move.waypoints) {
      path.lineTo(waypoint.place, slowed({ joint: move.limit }, speed), waypoint.smoothing);
      speed = waypoint.speed;
      yield;
    }
    return path.finish();
  }
  let points = 0;
  for (const curve of toolPath(toolFrame(from, tool), move.parts)) {
    const work = curve && follow(curve, path, tool);
    while (work && !work.next().done) {
      if (++points > MAX_POINTS) throw new Error(`it is too long: one move is solved at up to ${MAX_POINTS} points`);
      yield;
    }
    yield;
  }
  return path.finish();
}

export function straightTo(target: Vector, from: Vector, limit: Limit): Trajectory {
  const path = new JointPath(from, NO_TOOL);
  path.lineTo(target, { joint: limit }, 0);
  return path.finish();
}

/** The joints at the move's first waypoint. Throws if that is out of reach. */
export function startOf(move: Move, from: Vector, tool: Frame): Vector {
  if (move.kind === 'joints') return move.waypoints[0]?.place ?? from;
  const first = move.parts[0]?.waypoints[0];
  return first ? reach(frameOf(first.place), move.reference ?? from, tool) : from;
}
