import { McxError } from '../../../protocol/errors';
import { ConstraintType, type Command, type MoveC, type MoveJ, type MoveL } from '../../../protocol/motion-messages';
import { isPlace, JOINT_LIMIT, type Limit, type Move, type ToolPart, type Waypoint } from './move';

/** Turns the commands of a program into steps, and refuses what cannot be run. */

export type Step =
  | { readonly kind: 'move'; readonly move: Move }
  | { readonly kind: 'set'; readonly path: string; readonly value: number }
  | { readonly kind: 'wait'; readonly seconds: number; readonly path?: string; readonly value?: number };

const NOTHING: Step = { kind: 'wait', seconds: 0 };
const LEAST_LIMIT = 1e-6;
/** The base and the world, which are the same here. */
const KNOWN_FRAMES = [0, 100];

function demand(condition: boolean, fault: string): asserts condition {
  if (!condition) throw new McxError('INVALID_VALUE', fault);
}

function limitOf(velocity = 0, acceleration = 0): Limit {
  const valid = [velocity, acceleration].every((value) => value >= LEAST_LIMIT && Number.isFinite(value));
  demand(valid, 'its limits must be 0.000001 or more');
  return { velocity, acceleration };
}

function limitsOf({ constraint }: MoveJ): NonNullable<MoveJ['constraint']['velaccValues']> {
  const { type, velaccValues } = constraint;
  demand(type === ConstraintType.VELANDACC && !!velaccValues, 'only limits of velocity and acceleration are known');
  return velaccValues;
}

function waypointsOf({ waypoints }: MoveJ): Waypoint[] {
  return waypoints.map(({ pose, constraint, segmentVelocity = 1 }) => {
    const smoothing = constraint?.factor ?? 0;
    demand(isPlace(pose.coordinates), 'a waypoint must be six numbers within ±1,000,000');
    demand(
      smoothing >= 0 && segmentVelocity >= LEAST_LIMIT,
      'smoothing must be 0 or more, and a velocity factor 0.000001 or more',
    );
    return { place: pose.coordinates, smoothing: Math.min(1, smoothing), speed: Math.min(1, segmentVelocity) };
  });
}

function jointStep(move: MoveJ): Step {
  if (move.waypoints.length === 0) return NOTHING;
  const { omegaMax, alfaMax } = limitsOf(move);
  return { kind: 'move', move: { kind: 'joints', waypoints: waypointsOf(move), limit: limitOf(omegaMax, alfaMax) } };
}

function partOf(move: MoveL | MoveC): ToolPart {
  const { vMax, aMax, omegaMax, alfaMax } = limitsOf(move);
  const angle = 'angle' in move ? move.angle : undefined;
  demand(KNOWN_FRAMES.includes(move.userframe ?? 0), 'there are no user frames');
  if (angle !== undefined) demand(move.waypoints.length === 3, 'an arc needs three waypoints');
  demand(Number.isFinite(angle ?? 0), 'the angle of an arc must be finite');
  const angular = omegaMax || alfaMax ? limitOf(omegaMax, alfaMax) : undefined;
  return { waypoints: waypointsOf(move), limits: { joint: JOINT_LIMIT, linear: limitOf(vMax, aMax), angular }, angle };
}

function toolStep(all: readonly (MoveL | MoveC | undefined)[]): Step {
  const moves = all.filter((move): move is MoveL => !!move?.waypoints.length);
  const reference = moves[0]?.referenceJoint.coordinates;
  if (!reference) return NOTHING;
  demand(reference.length === 0 || isPlace(reference), 'its reference joints must be six numbers, or none');
  const parts = moves.map(partOf);
  return { kind: 'move', move: { kind: 'tool', parts, reference: reference.length > 0 ? reference : undefined } };
}

export function stepOf({ type, body }: Command): Step {
  switch (type) {
    case 'MoveJ':
      return jointStep(body);
    case 'MoveL':
    case 'MoveC':
      return toolStep([body]);
    case 'ComposedCartMove':
      return toolStep(body.cartMove.map(({ movel, movec }) => movel ?? movec));
    case 'Set':
    case 'SetInt':
    case 'SetDouble':
      return { kind: 'set', path: body.path, value: Number(body.value) };
    case 'Wait':
    case 'WaitInt': {
      const { path, value = true, timeout = -1 } = body;
      demand(!Number.isNaN(timeout), 'its timeout is not a number');
      if (!path) return { kind: 'wait', seconds: timeout };
      return { kind: 'wait', seconds: timeout < 0 ? Infinity : timeout, path, value: Number(value) };
    }
    case 'CheckStatus':
      return NOTHING;
  }
}
