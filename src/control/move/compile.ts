import { elementCodec, viewOf } from '../../protocol/elements';
import { DataType, Kind } from '../../protocol/enums';
import { McxError } from '../../protocol/errors';
import { ConstraintType, WaypointConstraintType, type Command } from '../../protocol/motion-messages';
import { encodeFor } from '../../protocol/tag-values';
import type { ParameterTree, Target } from '../../protocol/tree';
import { quote } from '../../support/text';
import { DEFAULT_SMOOTHING, inStep, isMove, type MoveStep, type Point, type Speeds, type Step } from './steps';

/** The half of a program's check that needs the controller, and the commands that come of it. */

const invalid = (reason: string): McxError => new McxError('INVALID_VALUE', reason);

export function checkJoints(joints: Point, count: number): void {
  if (joints.length !== count) throw invalid(`${joints.length} joint positions were given, and the arm has ${count}.`);
}

function moveCommand(step: MoveStep, speeds: Speeds, jointCount: number): Command {
  const { kind, points, referenceJoint, smoothing = DEFAULT_SMOOTHING, angle = 0 } = step;
  const { vMax, aMax, omegaMax, alfaMax } = { ...speeds, ...step };
  const ofJoints = kind === 'moveJ';
  for (const joints of ofJoints ? points : referenceJoint ? [referenceJoint] : []) checkJoints(joints, jointCount);
  const velaccValues = { ...(ofJoints ? { vMax: 0, aMax: 0 } : { vMax, aMax }), omegaMax, alfaMax };
  const type = ofJoints ? WaypointConstraintType.TIME : WaypointConstraintType.POSITION;
  const move = {
    constraint: { type: ConstraintType.VELANDACC, velaccValues },
    waypoints: points.map((coordinates) => ({
      pose: { coordinates },
      constraint: { type, factor: smoothing },
      segmentVelocity: 1,
    })),
  };
  if (ofJoints) return { type: 'MoveJ', body: move };
  const body = { ...move, referenceJoint: { coordinates: referenceJoint ?? [] } };
  return kind === 'moveL' ? { type: 'MoveL', body } : { type: 'MoveC', body: { ...body, angle } };
}

/** As the parameter would hold it, under the same rules as any write. */
function rawValue(target: Target, value: boolean | number): boolean | number {
  const { key, info, range, tag } = target;
  const codec = elementCodec(info.dataType);
  if (!codec || range || tag?.bit !== undefined) {
    throw invalid(`a program takes a whole boolean or numeric parameter, and ${quote(key)} is not one.`);
  }
  const raw = Number(codec.read(viewOf(encodeFor(target, Number(value))), 0));
  return info.dataType === DataType.BOOL || (typeof value === 'boolean' && !tag) ? raw !== 0 : raw;
}

function setCommand(target: Target, given: boolean | number): Command {
  const { path, paramType, dataType } = target.info;
  if (paramType === Kind.OUTPUT) throw new McxError('NOT_WRITABLE', `${quote(target.key)} is an output.`);
  const value = rawValue(target, given);
  if (typeof value === 'boolean') return { type: 'Set', body: { path, value } };
  return { type: elementCodec(dataType)?.range ? 'SetInt' : 'SetDouble', body: { path, value } };
}

function waitCommand(target: Target, given: boolean | number, timeout = -1): Command {
  const [{ path }, value] = [target.info, rawValue(target, given)];
  if (typeof value === 'boolean') return { type: 'Wait', body: { path, value, timeout } };
  if (!Number.isSafeInteger(value)) throw invalid(`a controller can only wait for a whole number, not ${value}.`);
  return { type: 'WaitInt', body: { path, value, timeout } };
}

export function compile(steps: readonly Step[], speeds: Speeds, tree: ParameterTree, jointCount: number): Command[] {
  return steps.map((step, index) =>
    inStep(index, (): Command => {
      if (isMove(step)) return moveCommand(step, speeds, jointCount);
      if (step.kind === 'set') return setCommand(tree.leaf(step.path), step.value);
      if (step.path === undefined) return { type: 'Wait', body: { timeout: step.seconds } };
      return waitCommand(tree.leaf(step.path), step.value, step.timeout);
    }),
  );
}
