import type { Client } from '../../client/client';
import type { Value } from '../../protocol/elements';
import { McxError } from '../../protocol/errors';
import { robotPaths } from '../../protocol/robot-application';
import { poseMiss } from './arrival';
import { checkJoints } from './compile';
import { pointOf, requirePaths } from './sight';
import { POSE_LENGTH, type Point } from './steps';

/** Being a read, this also waits for earlier writes, such as a new tool offset. */
async function presentJoints(client: Client, system: number): Promise<Point> {
  const { joints } = robotPaths(system);
  const value = await client.withTree((tree) => {
    requirePaths(tree, [joints]);
    return client.get(joints);
  });
  return pointOf(value as Value);
}

const isSound = (point: Point, length: number): boolean => point.length === length && point.every(Number.isFinite);

export async function forward(client: Client, system: number, joints: Point): Promise<Point> {
  checkJoints(joints, (await presentJoints(client, system)).length);
  const pose = await client.solve({ system, joints });
  if (!isSound(pose, POSE_LENGTH)) throw new McxError('FAILED', 'The controller gave no pose for these joints.');
  return pose;
}

/** The reply has no sign of failure, so its joints count only if they lead back to the pose. */
export async function inverse(client: Client, system: number, pose: Point, seed?: Point): Promise<Point> {
  const present = await presentJoints(client, system);
  if (seed) checkJoints(seed, present.length);
  const joints = await client.solve({ system, pose, joints: seed ?? present });
  const reached = isSound(joints, present.length) ? await client.solve({ system, joints }) : [];
  if (isSound(reached, POSE_LENGTH) && !poseMiss(reached, pose)) return joints;
  throw new McxError('INVALID_VALUE', 'The controller found no joints for this pose. It may be out of reach.');
}
