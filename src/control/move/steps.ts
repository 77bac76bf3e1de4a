import { McxError } from '../../protocol/errors';
import { isList, isRecord, keysOf } from '../../support/collections';
import { describe, didYouMean, quote } from '../../support/text';
import { fixesCircle } from './arc';

/** The steps of a program, and their check. Pure, so that the dialog uses it too. Metres, radians and seconds. */

export const MAX_STEPS = 1000;
/** In a whole program. With `MAX_JOINTS`, this keeps its points under a request's 1 MiB. */
export const MAX_POINTS = 5000;
export const MAX_JOINTS = 16;
export const POSE_LENGTH = 6;
export const DEFAULT_SMOOTHING = 0.1;
export const DEFAULT_TIMEOUT_MS = 60_000;

export interface Speeds {
  /** Of the tool, in m/s and m/s². */
  vMax: number;
  aMax: number;
  /** Of each joint in a joint move, and of the tool's turning otherwise, in rad/s and rad/s². */
  omegaMax: number;
  alfaMax: number;
}

export const DEFAULT_SPEEDS: Readonly<Speeds> = { vMax: 0.1, aMax: 0.2, omegaMax: 0.5, alfaMax: 1 };

/** Joints, or a pose: x, y, z and the angles about Z, Y and X. */
export type Point = readonly number[];

export interface MoveStep extends Partial<Speeds> {
  kind: 'moveJ' | 'moveL' | 'moveC';
  points: readonly Point[];
  smoothing?: number;
  /** Of a `moveC`: how far to go round. Without it, the move ends at the third point. */
  angle?: number;
  /** Picks the arm's posture at the first pose. */
  referenceJoint?: Point;
}

/** A checked step. As written, its kind is a key: `{"moveL": [pose, …], "vMax": 0.1}`. */
export type Step =
  | MoveStep
  | { kind: 'set'; path: string; value: boolean | number }
  | { kind: 'wait'; seconds: number; path?: undefined }
  | { kind: 'wait'; path: string; value: boolean | number; timeout?: number };

const TURNING = ['omegaMax', 'alfaMax', 'smoothing'] as const;
const CARTESIAN = ['vMax', 'aMax', ...TURNING, 'referenceJoint'] as const;

/** What each kind of step may have beside its own key. */
export const STEP_OPTIONS = {
  moveJ: TURNING,
  moveL: CARTESIAN,
  moveC: [...CARTESIAN, 'angle'],
  set: ['value'],
  wait: ['value', 'timeout'],
} as const;
export const STEP_KINDS = keysOf(STEP_OPTIONS);

export const isMove = (step: Step): step is MoveStep => 'points' in step;

function refuse(name: string, rule: string, value: unknown): never {
  throw new McxError('INVALID_VALUE', `${name} must be ${rule}, not ${describe(value)}.`);
}

function numberOf(name: string, value: unknown, rule: string, test: (number: number) => boolean = () => true): number {
  return typeof value === 'number' && Number.isFinite(value) && test(value) ? value : refuse(name, rule, value);
}

export const positive = (name: string, value: unknown): number =>
  numberOf(name, value, 'a number above 0', (number) => number > 0);

function numbersOf(name: string, value: unknown, rule: string, min: number, max: number): Point {
  if (!isList(value) || value.length < min || value.length > max) refuse(name, rule, value);
  return Array.from(value, (each, index) => numberOf(`value ${index + 1} of ${name}`, each, 'a finite number'));
}

export const readJoints = (name: string, value: unknown): Point =>
  numbersOf(name, value, `a list of 1 to ${MAX_JOINTS} joint positions`, 1, MAX_JOINTS);

export const readPose = (name: string, value: unknown): Point =>
  numbersOf(name, value, `a pose of ${POSE_LENGTH} numbers`, POSE_LENGTH, POSE_LENGTH);

/** One point, or a list of them. */
function readPoints(kind: MoveStep['kind'], value: unknown): Point[] {
  const read = kind === 'moveJ' ? readJoints : readPose;
  const several = isList(value) && isList(value[0]);
  if (kind === 'moveC' && !(several && value.length === 3)) refuse('"moveC"', 'a list of 3 poses', value);
  if (!several) return [read(`"${kind}"`, value)];
  if (value.length > MAX_POINTS) refuse(`"${kind}"`, `at most ${MAX_POINTS} points`, value);
  return Array.from(value, (point, index) => read(`point ${index + 1}`, point));
}

function readMove(kind: MoveStep['kind'], written: Record<string, unknown>): MoveStep {
  const step: MoveStep = { kind, points: readPoints(kind, written[kind]) };
  if (kind === 'moveC' && !fixesCircle(step.points)) {
    throw new McxError('INVALID_VALUE', 'the 3 poses of a moveC lie on one line, so they fix no circle.');
  }
  const { smoothing, angle, referenceJoint } = written;
  for (const limit of keysOf(DEFAULT_SPEEDS)) {
    if (written[limit] !== undefined) step[limit] = positive(`"${limit}"`, written[limit]);
  }
  if (smoothing !== undefined) {
    step.smoothing = numberOf('"smoothing"', smoothing, 'a number from 0 to 1', (share) => share >= 0 && share <= 1);
  }
  if (angle !== undefined) step.angle = positive('"angle"', angle);
  if (referenceJoint !== undefined) step.referenceJoint = readJoints('"referenceJoint"', referenceJoint);
  return step;
}

function pathOf(name: string, value: unknown, rule: string): string {
  return typeof value === 'string' && value.trim() !== '' ? value.trim() : refuse(name, rule, value);
}

function readSet({ set, value }: Record<string, unknown>): Step {
  const path = pathOf('"set"', set, 'a path');
  if (typeof value === 'boolean') return { kind: 'set', path, value };
  return { kind: 'set', path, value: numberOf('"value"', value, 'true, false or a finite number') };
}

function readWait({ wait, value, timeout }: Record<string, unknown>): Step {
  if (typeof wait === 'number' && value === undefined && timeout === undefined) {
    return { kind: 'wait', seconds: numberOf('"wait"', wait, '0 seconds or more', (seconds) => seconds >= 0) };
  }
  const path = pathOf('"wait"', wait, 'seconds alone, or a path');
  const rule = 'true, false or a whole number';
  const awaited = value === undefined ? true : value;
  return {
    kind: 'wait',
    path,
    value: typeof awaited === 'boolean' ? awaited : numberOf('"value"', awaited, rule, Number.isSafeInteger),
    ...(timeout !== undefined && { timeout: positive('"timeout"', timeout) }),
  };
}

export function readStep(written: unknown): Step {
  if (!isRecord(written)) refuse('it', 'an object such as {"wait": 0.5}', written);
  const [kind, second] = STEP_KINDS.filter((each) => written[each] !== undefined);
  if (!kind || second) throw new McxError('INVALID_VALUE', `it must have exactly one of ${STEP_KINDS.join(', ')}.`);
  // A misspelt limit would leave the arm at another speed than was meant.
  const known: readonly string[] = STEP_OPTIONS[kind];
  const stray = Object.keys(written).find((key) => key !== kind && !known.includes(key) && written[key] !== undefined);
  if (stray !== undefined) {
    throw new McxError('INVALID_VALUE', `a ${kind} has no ${quote(stray)}.${didYouMean(stray, known)}`);
  }
  if (kind === 'set') return readSet(written);
  return kind === 'wait' ? readWait(written) : readMove(kind, written);
}

/** Puts the step's number, counted from 1, in front of what `check` throws. */
export function inStep<T>(index: number, check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw error instanceof McxError ? new McxError(error.code, `Step ${index + 1}: ${error.message}`) : error;
  }
}

/** A list of steps, or one step. Throws at the first fault. The result shares nothing with what was given. */
export function readSteps(written: unknown): Step[] {
  const list = isRecord(written) ? [written] : written;
  if (!isList(list) || list.length === 0 || list.length > MAX_STEPS) {
    refuse('A program', `a list of 1 to ${MAX_STEPS} steps`, written);
  }
  let points = 0;
  return Array.from(list, (each, index) =>
    inStep(index, () => {
      const step = readStep(each);
      if (isMove(step)) points += step.points.length;
      if (points > MAX_POINTS) throw new McxError('INVALID_VALUE', `a program holds at most ${MAX_POINTS} points.`);
      return step;
    }),
  );
}

/** Where `point` goes: joints, or a program of one `moveJ` to one point, which may have limits. */
export function readTarget(written: unknown): MoveStep {
  if (!isRecord(written) && !(isList(written) && isRecord(written[0]))) {
    return { kind: 'moveJ', points: [readJoints('The point', written)] };
  }
  const [step, second] = readSteps(written);
  if (step?.kind === 'moveJ' && step.points.length === 1 && !second) return step;
  throw new McxError('INVALID_VALUE', 'The action "point" takes one moveJ with one point. Use "run" for a program.');
}
