import { elementCodec } from '../../protocol/elements';
import { Kind, Status } from '../../protocol/enums';
import { McxError } from '../../protocol/errors';
import type { Message, Reply } from '../../protocol/messages';
import { decodeCommand } from '../../protocol/motion-commands';
import {
  FrameType,
  motionHashes,
  type CartToJoint,
  type JointToCart,
  type MotionProgram,
  type MotionRequests,
} from '../../protocol/motion-messages';
import { robotPaths } from '../../protocol/robot-application';
import { frameOf, type Frame } from '../../support/rotation';
import { messageOf, quote } from '../../support/text';
import { JOINTS, jointsFor, NO_TOOL, toolPose } from '../demo/kinematics';
import { isPlace } from '../demo/motion/move';
import { encodeSet } from '../demo/motion/program-run';
import { stepOf, type Step } from '../demo/motion/steps';
import type { Robot } from '../demo/robot';
import type { ParameterRequests } from './parameter-requests';

const MAX_KINEMATICS_ENTRIES = 1000;
const ZERO_JOINTS = Array<number>(JOINTS).fill(0);

type MotionRequest = Extract<Message, { type: keyof MotionRequests }>;

export const isMotionRequest = (message: Message): message is MotionRequest => message.type in motionHashes;

/** There is one arm, which is also the first of several. */
const isOurSystem = (body: object): boolean => !('systemId' in body) || Number(body.systemId) <= 1;

/** What has no answer gets no coordinates, which no client can take for a place to go to. */
function forward(entry: JointToCart, tool: Frame): JointToCart {
  const { cartpose, jointpose, jointtwist, carttwist } = entry;
  const coordinates = isPlace(jointpose.coordinates) ? toolPose(jointpose.coordinates, tool) : [];
  return { cartpose: { id: cartpose.id, coordinates }, jointpose, jointtwist, carttwist };
}

function inverse(entry: CartToJoint, tool: Frame): CartToJoint {
  const { cartpose, jointpose, jointtwist, carttwist, frameType } = entry;
  const seed = isPlace(jointpose.coordinates) ? jointpose.coordinates : ZERO_JOINTS;
  const joints = isPlace(cartpose.coordinates)
    ? jointsFor(frameOf(cartpose.coordinates), seed, frameType === FrameType.FLANGE ? NO_TOOL : tool)
    : undefined;
  return { cartpose, jointpose: { id: jointpose.id, coordinates: joints ?? [] }, jointtwist, carttwist, frameType };
}

/** A program may read and write no more than the user who sends it. Returns a status. */
function checkAccess(step: Step, parameters: ParameterRequests): number {
  if (step.kind === 'move' || step.path === undefined) return Status.OK;
  const parameter = step.kind === 'set' ? parameters.writable(step.path) : parameters.readable(step.path);
  if (typeof parameter === 'number') return parameter;
  if (!elementCodec(parameter.info.dataType)) throw new Error(`${quote(step.path)} holds no number`);
  if (step.kind === 'wait') return Status.OK;
  encodeSet(parameter.info, step.value);
  return parameter.info.paramType === Kind.OUTPUT ? Status.PERMISSION_DENIED : Status.OK;
}

/** All of the programs or none. Returns a status. A status says little, so the cause goes to the log. */
function load(programs: readonly MotionProgram[], robot: Robot, parameters: ParameterRequests): number {
  const refuse = (cause: string, status: number = Status.FAILED): number => {
    robot.warn(`A motion program was refused: ${cause.replace(/\.$/, '')}.`);
    return status;
  };
  const { interpreter } = robot;
  const control = parameters.writable(robotPaths().interpreterCommand);
  if (!interpreter) return Status.FAILED_TO_DECODE;
  if (typeof control === 'number') return control;
  if (!programs.every(isOurSystem)) return refuse('there is only system 1');
  const commands = programs.flatMap(({ commandlist }) => commandlist);
  const bytes = commands.reduce((sum, { commandarguments }) => sum + commandarguments.length, 0);
  if (!interpreter.hasRoomFor(commands.length, bytes))
    return refuse('the buffer holds 10,000 commands and 1 MiB, and only a reset empties it');

  const steps: Step[] = [];
  for (const command of commands) {
    const where = `in command ${steps.length + 1}`;
    try {
      const step = stepOf(decodeCommand(command));
      const status = checkAccess(step, parameters);
      if (status !== Status.OK) return refuse(`${where}, the path is missing or not open to this user`, status);
      steps.push(step);
    } catch (error) {
      const damaged = error instanceof McxError && error.code === 'FAILED_TO_DECODE';
      return refuse(`${where}, ${messageOf(error)}`, damaged ? Status.FAILED_TO_DECODE : Status.FAILED);
    }
  }
  interpreter.append(steps, bytes);
  robot.written();
  return Status.OK;
}

/** A number in place of a reply is a status. With no robot application, the types are as good as unknown. */
export function answerMotion(request: MotionRequest, robot: Robot, parameters: ParameterRequests): Reply | number {
  const { type, body } = request;
  if (type === 'MotionProgram' || type === 'MotionProgramV1') return load([body], robot, parameters);
  if (type === 'MotionProgramListV1') return load(body.motionprogramlist, robot, parameters);
  const tool = robot.arm?.tool;
  if (!tool) return Status.FAILED_TO_DECODE;
  const isForward = type === 'JointToCartList' || type === 'JointToCartListV1';
  const { length } = isForward ? body.jointtocartlist : body.carttojointlist;
  if (!isOurSystem(body) || length > MAX_KINEMATICS_ENTRIES) return Status.FAILED;
  return isForward
    ? { type, body: { ...body, jointtocartlist: body.jointtocartlist.map((entry) => forward(entry, tool)) } }
    : { type, body: { ...body, carttojointlist: body.carttojointlist.map((entry) => inverse(entry, tool)) } };
}
