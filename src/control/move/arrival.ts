import { angleBetween, distanceBetween } from '../../support/rotation';
import { largest, subtract } from '../../support/vector';
import { endOfArc } from './arc';
import type { Sight } from './sight';
import type { MoveStep, Point } from './steps';

const JOINT_TOLERANCE = 0.002;
const POSITION_TOLERANCE = 0.001;
const ANGLE_TOLERANCE = 0.01;

export const jointsApart = (from: Point, to: Point): number => largest(subtract(from, to));

/** Each function says by how much something is off, or gives false. A NaN is off. */

export function jointMiss(actual: Point, target: Point): string | false {
  const apart = jointsApart(actual, target);
  return !(apart <= JOINT_TOLERANCE) && `${apart.toFixed(3)} rad`;
}

function positionMiss(actual: Point, target: Point): string | false {
  const apart = distanceBetween(actual, target);
  return !(apart <= POSITION_TOLERANCE) && `${apart.toFixed(4)} m`;
}

export function poseMiss(actual: Point, target: Point): string | false {
  const turn = angleBetween(actual, target);
  return positionMiss(actual, target) || (!(turn <= ANGLE_TOLERANCE) && `${turn.toFixed(3)} rad`);
}

/** How a controller turns the tool on an arc with an angle is not known, so there only the position counts. */
export function missOf({ kind, points, angle }: MoveStep, { joints, pose }: Sight): string | false {
  const last = points.at(-1) ?? [];
  if (kind === 'moveJ') return jointMiss(joints, last);
  return angle === undefined ? poseMiss(pose, last) : positionMiss(pose, endOfArc(points, angle));
}
