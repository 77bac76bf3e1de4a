import { McxError, statusError } from '../protocol/errors';
import { statusOf, type Reply, type Request } from '../protocol/messages';
import { encodeCommands } from '../protocol/motion-commands';
import { FrameType, type Command } from '../protocol/motion-messages';
import { robotPaths } from '../protocol/robot-application';
import type { ParameterTree } from '../protocol/tree';
import type { Call } from './requests';
import { whole, type WritePlan } from './writes';

const PROGRAM_NAME = 'Node-RED';
const COMMAND_OVERHEAD_BYTES = 64;
const silenceMeans = 'a controller with no robot application may never answer';

/** It counts as a write to its interpreter's command, so that a stop takes its place while it waits. */
export function planProgram(tree: ParameterTree, system: number, id: number, commands: readonly Command[]): WritePlan {
  const body = { name: PROGRAM_NAME, id, commandlist: encodeCommands(commands) };
  const request: Request =
    system === 0 ? { type: 'MotionProgram', body } : { type: 'MotionProgramV1', body: { ...body, systemId: system } };
  return {
    kind: 'program',
    calls: [{ request, action: () => 'load the program', write: true, silenceMeans }],
    spans: [whole(tree.leaf(robotPaths(system).interpreterCommand).info)],
    params: [],
    bytes: body.commandlist.reduce((sum, each) => sum + each.commandarguments.length + COMMAND_OVERHEAD_BYTES, 0),
  };
}

export interface KinematicsProblem {
  system: number;
  /** With a pose, these are the seed. */
  joints: readonly number[];
  pose?: readonly number[];
}

function kinematicsRequest({ system, joints, pose }: KinematicsProblem): Request {
  const entry = {
    cartpose: { coordinates: pose ?? [0, 0, 0, 0, 0, 0], id: 0 },
    jointpose: { coordinates: joints, id: 0 },
    jointtwist: { coordinates: [] },
    carttwist: { coordinates: [] },
  };
  if (!pose) {
    const body = { jointtocartlist: [entry], systemId: system };
    return { type: system === 0 ? 'JointToCartList' : 'JointToCartListV1', body };
  }
  const body = { carttojointlist: [{ ...entry, frameType: FrameType.TOOLTIP }], systemId: system };
  return { type: system === 0 ? 'CartToJointList' : 'CartToJointListV1', body };
}

export function kinematicsCall(problem: KinematicsProblem): Call {
  const action = (): string => `work out the ${problem.pose ? 'joints' : 'pose'}`;
  return { request: kinematicsRequest(problem), action, echoed: true, silenceMeans };
}

export function solutionIn(reply: Reply, { action }: Call): readonly number[] {
  if (statusOf(reply) !== 0) throw statusError(statusOf(reply), action());
  const { body } = reply;
  const solution =
    ('jointtocartlist' in body ? body.jointtocartlist[0]?.cartpose : undefined) ??
    ('carttojointlist' in body ? body.carttojointlist[0]?.jointpose : undefined);
  if (solution) return solution.coordinates;
  throw new McxError('FAILED_TO_DECODE', `The controller's answer to the request to ${action()} has no result.`);
}
