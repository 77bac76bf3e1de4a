import type { Client } from '../../client/client';
import type { Value } from '../../protocol/elements';
import { McxError } from '../../protocol/errors';
import { InterpreterState, PointState, type RobotPaths } from '../../protocol/robot-application';
import type { ParameterTree } from '../../protocol/tree';
import { quote } from '../../support/text';
import { conditionOf, conditionPaths, type Condition } from '../machine/condition';
import type { Point } from './steps';

/** One look at an arm. It is read rather than streamed, since a read cannot be older than a write. */
export interface Sight {
  condition: Condition;
  interpreter: number;
  /** The last one that any client wrote to the interpreter. */
  command: number;
  /** The state of the generator that moves to a point. */
  point: number;
  joints: Point;
  pose: Point;
}

const { RUNNING, PAUSING, STOPPING, COMPUTING } = PointState;
const POINT_BUSY: readonly number[] = [RUNNING, PAUSING, STOPPING, COMPUTING];

export const goesToPoint = ({ point }: Sight): boolean => POINT_BUSY.includes(point);

export const runsProgram = ({ interpreter }: Sight): boolean =>
  interpreter === InterpreterState.RUNNING || interpreter === InterpreterState.IN_TRANSITION;

export const pointOf = (value: Value | undefined): Point => [value ?? []].flat().map(Number);

export function requirePaths(tree: ParameterTree, paths: readonly string[]): void {
  const missing = paths.find((path) => !tree.leaves.has(path));
  if (missing === undefined) return;
  throw new McxError(
    'WRONG_PARAMETER_PATH',
    `This controller has no robot application, or none with this system number: ${quote(missing)} is missing.`,
  );
}

export async function readSight(client: Client, paths: RobotPaths): Promise<Sight> {
  const { interpreterState, interpreterCommand, pointState, joints, toolPose } = paths;
  const values = (await client.withTree((tree) => {
    requirePaths(tree, [interpreterState, joints, toolPose]);
    const optional = [pointState, interpreterCommand].filter((path) => tree.leaves.has(path));
    return client.get([...conditionPaths(tree), interpreterState, joints, toolPose, ...optional]);
  })) as Record<string, Value>;
  return {
    condition: conditionOf(values),
    interpreter: Number(values[interpreterState]),
    command: Number(values[interpreterCommand]),
    point: Number(values[pointState] ?? PointState.WAITING),
    joints: pointOf(values[joints]),
    pose: pointOf(values[toolPose]),
  };
}
