import { encodeValue } from '../protocol/encode-value';
import { Kind, OffsetType } from '../protocol/enums';
import { McxError } from '../protocol/errors';
import { MAX_PATH_BYTES, MAX_REQUEST_BYTES } from '../protocol/limits';
import type { ParameterWrite } from '../protocol/messages';
import type { ParameterTree } from '../protocol/tree';
import { quote } from '../support/text';
import type { Call } from './requests';

/** Each function checks all that it is given, and then returns the requests to send. */

export type Assignment = readonly [path: string, value: unknown];

function toWrite(tree: ParameterTree, [path, value]: Assignment, forcing: boolean): ParameterWrite {
  const { info, range } = tree.leaf(path);
  if (info.paramType === Kind.OUTPUT && !forcing) {
    throw new McxError('NOT_WRITABLE', `${quote(path)} is an output. It can be forced, but not set.`);
  }
  const offset = range && { type: OffsetType.OFFSET_ELEMENTS, offset: range.start, length: range.length };
  const bytes = encodeValue(info, value, range);
  if (bytes.length > MAX_REQUEST_BYTES - 2 * MAX_PATH_BYTES) {
    throw new McxError(
      'INVALID_VALUE',
      `The value for ${quote(path)} takes ${bytes.length} bytes, and a request holds 1 MiB.`,
    );
  }
  return { path: info.path, value: bytes, offset };
}

function requireSome(items: readonly unknown[]): void {
  if (items.length === 0) throw new McxError('INVALID_VALUE', 'There is nothing to write: no path was given.');
}

export function setCalls(tree: ParameterTree, assignments: readonly Assignment[]): Call[] {
  requireSome(assignments);
  const params = assignments.map((assignment) => toWrite(tree, assignment, false));
  const [first] = params as [ParameterWrite];
  const others = params.length - 1;
  const action = (): string => `set ${quote(first.path)}${others > 0 ? ` and ${others} more` : ''}`;
  if (others === 0) return [{ request: { type: 'SetParameterMsg', body: first }, action, write: true }];
  return [{ request: { type: 'SetParameterListMsg', body: { params } }, action, write: true }];
}

/** The protocol has no list form for forcing or releasing. */
export function forceCalls(tree: ParameterTree, assignments: readonly Assignment[]): Call[] {
  requireSome(assignments);
  return assignments.map((assignment) => ({
    request: { type: 'OverwriteParameterMsg', body: { ...toWrite(tree, assignment, true), activate: true } },
    action: () => `force ${quote(assignment[0])}`,
    write: true,
  }));
}

export function releaseCalls(tree: ParameterTree, paths: readonly string[]): Call[] {
  requireSome(paths);
  return paths.map((path) => ({
    request: { type: 'ReleaseParameterMsg', body: { path: tree.leaf(path).info.path } },
    action: () => `release ${quote(path)}`,
    write: true,
  }));
}

const MIN_FILE_TIMEOUT_MS = 10_000;

export function fileCall(verb: 'save' | 'load', path: string, fileName: string, timeoutMs: number): Call {
  return {
    request: { type: verb === 'save' ? 'SaveMsg' : 'LoadMsg', body: { path, fileName } },
    action: () => `${verb} ${quote(fileName)}`,
    write: true,
    timeoutMs: Math.max(timeoutMs, MIN_FILE_TIMEOUT_MS),
  };
}
