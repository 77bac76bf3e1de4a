import { elementCodec } from '../protocol/elements';
import { Kind, OffsetType } from '../protocol/enums';
import { encodeEnvelope } from '../protocol/envelope';
import { McxError } from '../protocol/errors';
import { MAX_PATH_BYTES, MAX_REQUEST_BYTES } from '../protocol/limits';
import type { ParameterInfo, ParameterWrite } from '../protocol/messages';
import { encodeFor, refuseBit } from '../protocol/tag-values';
import type { ParameterTree, Target } from '../protocol/tree';
import { quote } from '../support/text';
import type { Call } from './requests';

/** Each function checks all that it is given, and then returns what to send. */

export type Assignment = readonly [path: string, value: unknown];

/** A value that is already encoded for its path. It can restore what no flow may write, such as NaN. */
export class ExactBytes {
  constructor(readonly bytes: Buffer) {}
}

/** The elements that a write changes, from `start` to before `end`. */
export interface Span {
  readonly info: ParameterInfo;
  readonly start: number;
  readonly end: number;
}

export interface WritePlan {
  /** A force and a release are of one kind, since either undoes the other. */
  readonly kind: 'set' | 'force' | 'save' | 'load' | 'program';
  readonly calls: readonly [Call, ...Call[]];
  readonly spans: readonly Span[];
  /** The values, in the order of the spans. */
  readonly params: readonly ParameterWrite[];
  /** No less than the size of its requests. */
  readonly bytes: number;
}

const MIN_FILE_TIMEOUT_MS = 10_000;
const PARAM_OVERHEAD_BYTES = 40;

export const whole = (info: ParameterInfo): Span => ({ info, start: 0, end: info.numberOfElements });

export const spanOf = ({ info, range }: Target): Span =>
  range ? { info, start: range.start, end: range.start + range.length } : whole(info);

export const overlap = (a: Span, b: Span): boolean => a.info === b.info && a.start < b.end && b.start < a.end;

function requireSome<T>(items: readonly T[]): readonly [T, ...T[]] {
  if (items.length === 0) throw new McxError('INVALID_VALUE', 'There is nothing to write: no path was given.');
  return items as [T, ...T[]];
}

function encodeAll(
  tree: ParameterTree,
  assignments: readonly Assignment[],
  forcing: boolean,
): Pick<WritePlan, 'spans' | 'params' | 'bytes'> {
  const spans: Span[] = [];
  const params: ParameterWrite[] = [];
  let bytes = 0;
  for (const [path, given] of assignments) {
    const target = tree.leaf(path);
    const { info, range } = target;
    if (info.paramType === Kind.OUTPUT && !forcing) {
      throw new McxError('NOT_WRITABLE', `${quote(path)} is an output. It can be forced, but not set.`);
    }
    const value = given instanceof ExactBytes ? given.bytes : encodeFor(target, given);
    if (value.length > MAX_REQUEST_BYTES - 2 * MAX_PATH_BYTES) {
      throw new McxError(
        'INVALID_VALUE',
        `The value for ${quote(path)} takes ${value.length} bytes, and a request holds 1 MiB.`,
      );
    }
    const [start, codec] = [range?.start ?? 0, elementCodec(info.dataType)];
    const offset = range && { type: OffsetType.OFFSET_ELEMENTS, offset: start, length: range.length };
    spans.push(codec ? { info, start, end: start + value.length / codec.size } : whole(info));
    params.push({ path: info.path, value, offset });
    bytes += value.length + Buffer.byteLength(info.path) + PARAM_OVERHEAD_BYTES;
  }
  return { spans, params, bytes };
}

export function setCall(params: readonly ParameterWrite[]): Call {
  const [first] = requireSome(params);
  const others = params.length - 1;
  const action = (): string => `set ${quote(first.path)}${others > 0 ? ` and ${others} more` : ''}`;
  if (others === 0) return { request: { type: 'SetParameterMsg', body: first }, action, write: true };
  return { request: { type: 'SetParameterListMsg', body: { params } }, action, write: true };
}

export function planSet(tree: ParameterTree, assignments: readonly Assignment[]): WritePlan {
  const { spans, params, bytes } = encodeAll(tree, assignments, false);
  const call = setCall(params);
  const exact = bytes > MAX_REQUEST_BYTES ? encodeEnvelope(0, call.request).length : 0;
  if (exact > MAX_REQUEST_BYTES) {
    throw new McxError('INVALID_VALUE', `Cannot ${call.action()}: it takes ${exact} bytes, and the limit is 1 MiB.`);
  }
  return { kind: 'set', calls: [call], spans, params, bytes };
}

/** The protocol has no list form for forcing or releasing. */
export function planForce(tree: ParameterTree, assignments: readonly Assignment[]): WritePlan {
  const encoded = encodeAll(tree, assignments, true);
  const calls = encoded.params.map((param): Call => ({
    request: { type: 'OverwriteParameterMsg', body: { ...param, activate: true } },
    action: () => `force ${quote(param.path)}`,
    write: true,
  }));
  return { kind: 'force', calls: requireSome(calls), ...encoded };
}

export function planRelease(tree: ParameterTree, paths: readonly string[]): WritePlan {
  const targets = paths.map((path) => tree.leaf(path));
  targets.forEach(refuseBit);
  const spans = targets.map(({ info }) => whole(info));
  const calls = spans.map(({ info: { path } }): Call => ({
    request: { type: 'ReleaseParameterMsg', body: { path } },
    action: () => `release ${quote(path)}`,
    write: true,
  }));
  return { kind: 'force', calls: requireSome(calls), spans, params: [], bytes: 0 };
}

export function planFile(kind: 'save' | 'load', path: string, fileName: string, timeoutMs: number): WritePlan {
  const call: Call = {
    request: { type: kind === 'save' ? 'SaveMsg' : 'LoadMsg', body: { path, fileName } },
    action: () => `${kind} ${quote(fileName)}`,
    write: true,
    timeoutMs: Math.max(timeoutMs, MIN_FILE_TIMEOUT_MS),
  };
  return { kind, calls: [call], spans: [], params: [], bytes: 0 };
}
