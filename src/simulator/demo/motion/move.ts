import type { Vector } from '../../../support/vector';

/** What the arm can be asked to do, apart from how it was asked. */

export interface Limit {
  readonly velocity: number;
  readonly acceleration: number;
}

/** For each joint, for the tool's travel, and for its turning. */
export interface Limits {
  readonly joint: Limit;
  readonly linear?: Limit;
  readonly angular?: Limit;
}

/** What no move passes, whatever it asks for. */
export const JOINT_LIMIT: Limit = { velocity: 6.5, acceleration: 20 };

export interface Waypoint {
  /** Joints or a pose. */
  readonly place: Vector;
  /** From 0, which stops here, to 1, which rounds the corner from the middle of the segments beside it. */
  readonly smoothing: number;
  /** A factor on the velocity of the segment that follows. */
  readonly speed: number;
}

export interface ToolPart {
  readonly waypoints: readonly Waypoint[];
  readonly limits: Limits;
  /** Makes it an arc through three waypoints. 0 ends at the third. */
  readonly angle?: number;
}

export type Move =
  | { readonly kind: 'joints'; readonly waypoints: readonly Waypoint[]; readonly limit: Limit }
  | { readonly kind: 'tool'; readonly parts: readonly ToolPart[]; readonly reference?: Vector };

/** Work that is done a little in each cycle, so that a long move does not hold up the process. */
export type Work<Result> = Generator<void, Result, void>;

/** Larger numbers leave too few digits for the step of one cycle. */
export const MAX_COORDINATE = 1e6;

export const isPlace = (place: Vector): boolean =>
  place.length === 6 && place.every((value) => Math.abs(value) <= MAX_COORDINATE);

export function slowed({ joint, linear, angular }: Limits, speed: number): Limits {
  const slow = (limit: Limit): Limit => ({ ...limit, velocity: limit.velocity * speed });
  return { joint: slow(joint), linear: linear && slow(linear), angular: angular && slow(angular) };
}

export function stricter(a: Limits, b: Limits): Limits {
  const lower = (one: Limit, other = one): Limit => ({
    velocity: Math.min(one.velocity, other.velocity),
    acceleration: Math.min(one.acceleration, other.acceleration),
  });
  if (a === b) return a;
  return {
    joint: lower(a.joint, b.joint),
    linear: a.linear ? lower(a.linear, b.linear) : b.linear,
    angular: a.angular ? lower(a.angular, b.angular) : b.angular,
  };
}
