import { messageOf } from '../support/text';
import { McxError } from './errors';
import type { Command, MotionCommand } from './motion-messages';
import { motionType } from './schema';

/** In the order of their `commandtype`. */
const commandTypes: readonly Command['type'][] = [
  'MoveJ',
  'MoveL',
  'Set',
  'Wait',
  'MoveC',
  'SetDouble',
  'CheckStatus',
  'ComposedCartMove',
  'SetInt',
  'WaitInt',
];

/** Numbers them from 1. */
export function encodeCommands(commands: readonly Command[]): MotionCommand[] {
  return commands.map(({ type, body }, index) => ({
    id: index + 1,
    commandtype: commandTypes.indexOf(type),
    commandarguments: motionType(type).encode(body).finish(),
  }));
}

/** An optional field that was not sent is undefined. */
export function decodeCommand({ id, commandtype, commandarguments }: MotionCommand): Command {
  const type = commandTypes[commandtype];
  if (!type) throw new McxError('FAILED_TO_DECODE', `Command ${id} has the unknown type ${commandtype}.`);
  const proto = motionType(type);
  try {
    return { type, body: proto.toObject(proto.decode(commandarguments), { longs: Number, arrays: true }) } as Command;
  } catch (error) {
    throw new McxError('FAILED_TO_DECODE', `Command ${id}, a ${type}, is damaged: ${messageOf(error)}.`);
  }
}
