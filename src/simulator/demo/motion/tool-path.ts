import { frameOf, interpolate, turnBetween, type Frame } from '../../../support/rotation';
import { add, cross, dot, norm, scale, subtract } from '../../../support/vector';
import { slowed, stricter, type Limits, type ToolPart } from './move';

/** The way that the tool takes: lines and arcs, and the curves that round their corners. */

export interface Curve {
  readonly at: (share: number) => Frame;
  readonly limits: Limits;
  /** Of the corner at its end. */
  readonly smoothing: number;
  /** Radians of arc. */
  readonly sweep: number;
}

/** In metres and in radians. */
const SAME_POSE = 1e-7;
const TURN = 2 * Math.PI;

function arc(first: Frame, second: Frame, third: Frame, angle: number): Pick<Curve, 'at' | 'sweep'> {
  const [a, b] = [subtract(second.position, first.position), subtract(third.position, first.position)];
  const normal = cross(a, b);
  if (norm(normal) <= 1e-6 * norm(a) * norm(b)) throw new Error('the three waypoints of its arc lie on one line');
  const toCentre = scale(cross(add(scale(b, dot(a, a)), a, -dot(b, b)), normal), 0.5 / dot(normal, normal));
  const centre = add(first.position, toCentre);
  const [outward, onward] = [scale(toCentre, -1), scale(cross(toCentre, normal), 1 / norm(normal))];
  const toThird = subtract(third.position, centre);
  const sweep = angle || (Math.atan2(dot(toThird, onward), dot(toThird, outward)) + TURN) % TURN;
  const at = (share: number): Frame => ({
    position: add(add(centre, outward, Math.cos(share * sweep)), onward, Math.sin(share * sweep)),
    rotation: interpolate(first, third, share).rotation,
  });
  return { at, sweep: Math.abs(sweep) };
}

/** Gives undefined for a waypoint that the tool is at already. */
function* segments(start: Frame, parts: readonly ToolPart[]): Generator<Curve | undefined> {
  let [here, speed] = [start, 1];
  for (const { waypoints, limits, angle } of parts) {
    for (const { place, smoothing, speed: next } of angle === undefined ? waypoints : waypoints.slice(0, 1)) {
      const [from, to] = [here, frameOf(place)];
      const apart = Math.max(norm(subtract(to.position, from.position)), norm(turnBetween(from.rotation, to.rotation)));
      if (apart < SAME_POSE) yield undefined;
      else {
        yield { at: (share) => interpolate(from, to, share), limits: slowed(limits, speed), smoothing, sweep: 0 };
        here = to;
      }
      speed = next;
    }
    const [first, second, third] = waypoints;
    if (angle === undefined || !first || !second || !third) continue;
    const shape = arc(frameOf(first.place), frameOf(second.place), frameOf(third.place), angle);
    yield { ...shape, limits: slowed(limits, Math.min(speed, second.speed)), smoothing: third.smoothing };
    [here, speed] = [shape.at(1), third.speed];
  }
}

function section(curve: Curve, from: number, to: number): Curve {
  return { ...curve, at: (share) => curve.at(from + share * (to - from)) };
}

/** Gives undefined where it has worked without finding a curve, so that the caller can take a break. */
export function* toolPath(start: Frame, parts: readonly ToolPart[]): Generator<Curve | undefined> {
  let last: Curve | undefined;
  let taken = 0;
  for (const next of segments(start, parts)) {
    if (!next) {
      yield undefined;
      continue;
    }
    const cut = (last?.smoothing ?? 0) / 2;
    if (last) yield section(last, taken, 1 - cut);
    if (last && cut > 0) {
      const [leaving, joining] = [section(last, 1 - cut, 1), section(next, 0, cut)];
      const at = (share: number): Frame => interpolate(leaving.at(share), joining.at(share), share);
      yield { at, limits: stricter(last.limits, next.limits), smoothing: 1, sweep: (last.sweep + next.sweep) * cut };
    }
    [last, taken] = [next, cut];
  }
  if (last) yield section(last, taken, 1);
}
