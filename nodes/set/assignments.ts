import type { Assignment } from '../../src/client/writes';
import { McxError } from '../../src/protocol/errors';
import { isList, isRecord } from '../../src/support/collections';
import { describe } from '../../src/support/text';
import type { Message } from '../kit/runtime/host';
import { pathsFromTopic } from '../kit/runtime/paths';
import { isBlank } from '../kit/runtime/settings';

/** What a message asks to write: its payload to one path or, with no path, each value of its payload to its key. */
export function assignmentsOf(configuredPath: string, message: Message): Assignment[] {
  const path: unknown = configuredPath || message.topic;
  if (typeof path === 'string' && path !== '') return [[path, message.payload]];
  if (!isBlank(path)) throw new McxError('WRONG_PARAMETER_PATH', `msg.topic must be one path, not ${describe(path)}.`);
  if (isRecord(message.payload)) return Object.entries(message.payload);
  throw new McxError(
    'WRONG_PARAMETER_PATH',
    'The path is blank. Set one in the node or in msg.topic, or make msg.payload an object of values by path.',
  );
}

/** The paths that a message is about. A release needs no values, so it also takes a list of paths. */
export function namedPaths(configuredPath: string, message: Message): readonly string[] {
  const listed: unknown = isBlank(message.topic) ? message.payload : message.topic;
  if (configuredPath === '' && isList(listed)) return [pathsFromTopic(listed)].flat();
  return assignmentsOf(configuredPath, message).map(([path]) => path);
}
