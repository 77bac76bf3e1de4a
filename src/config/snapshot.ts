import * as z from 'zod';
import { byteLength } from '../protocol/decode-value';
import { elementCodec } from '../protocol/elements';
import { MAX_PATH_BYTES } from '../protocol/limits';
import type { ParameterInfo } from '../protocol/messages';
import { isRecord } from '../support/collections';
import { JsonDocument, type Diagnostic } from '../support/json-document';
import { messageOf, quote } from '../support/text';
import { validate } from '../support/validate';
import { fromStored } from './stored-value';
import { MemoryBudget } from './memory-budget';
import { readTextFile } from './text-file';

export const SNAPSHOT_FORMAT = 'mcx-snapshot';
export const SNAPSHOT_VERSION = 1;
const MAX_SNAPSHOT_BYTES = 128 * 1024 * 1024;
const MAX_VALUE_BYTES = 16 * 1024 * 1024;

const uint32 = z.int().min(0).max(0xffffffff);
const entrySchema = z.object({
  path: z.string().min(1).max(MAX_PATH_BYTES),
  id: uint32,
  dataType: uint32,
  dataSize: uint32,
  length: uint32,
  kind: uint32,
  unit: uint32,
  group: uint32,
  permissions: uint32,
  value: z.unknown().optional(),
  /** The error code, for a value that the controller would not give. */
  unread: z.string().optional(),
});
const snapshotSchema = z.object({ parameters: z.array(z.unknown()) });

export type SnapshotEntry = z.infer<typeof entrySchema>;

/** A controller's tree and values. Types, kinds and units are the protocol's numbers, so that none is lost. */
export interface SnapshotDocument {
  format: typeof SNAPSHOT_FORMAT;
  version: number;
  capturedAt: string;
  parameters: SnapshotEntry[];
}

export interface SnapshotParameter {
  info: ParameterInfo;
  value?: Buffer;
  unread?: string;
}

export function entryOf({
  path,
  id,
  dataType,
  dataSize,
  numberOfElements,
  paramType,
  unit,
  groupId,
  permissions,
}: ParameterInfo): SnapshotEntry {
  return { path, id, dataType, dataSize, length: numberOfElements, kind: paramType, unit, group: groupId, permissions };
}

function parameterOf({
  path,
  id,
  dataType,
  dataSize,
  length,
  kind,
  unit,
  group,
  permissions,
  value,
  unread,
}: SnapshotEntry): SnapshotParameter {
  const info = {
    path,
    id,
    dataType,
    dataSize,
    numberOfElements: length,
    flags: 0,
    paramType: kind,
    unit,
    groupId: group,
    permissions,
  };
  if (dataType === 0) return { info };
  if (dataSize !== (elementCodec(dataType)?.size ?? dataSize))
    throw new Error(`An element of this type cannot take ${dataSize} bytes.`);
  if (byteLength(info) > MAX_VALUE_BYTES) throw new Error('A value may take at most 16 MiB.');
  return { info, value: value === undefined ? undefined : fromStored(info, value), unread };
}

/** Makes each entry's parameter in turn, and throws for a faulty one. */
function entryReader(): (entry: SnapshotEntry) => SnapshotParameter {
  const [branches, leaves] = [new Set<string>(), new Set<string>()];
  return (entry) => {
    const seen = entry.dataType === 0 ? branches : leaves;
    if (seen.has(entry.path)) throw new Error(`${quote(entry.path)} stands twice.`);
    seen.add(entry.path);
    return parameterOf(entry);
  };
}

/** For a warning, since a simulator starts such values at zero. Undefined where all were read. */
export function describeUnread(entries: readonly { path: string; unread?: string }[]): string | undefined {
  const unread = entries.filter((entry) => entry.unread !== undefined);
  const [first] = unread;
  const example = first && `${quote(first.path)} (${quote(first.unread ?? '')})`;
  return (
    example && `The snapshot lacks ${unread.length} values that the controller would not give, such as ${example}.`
  );
}

function formatFault(value: unknown): string | undefined {
  if (!isRecord(value) || value.format !== SNAPSHOT_FORMAT)
    return 'It is not a snapshot. Capture one with mcx-session or the sidebar.';
  if (value.version === SNAPSHOT_VERSION) return undefined;
  return `It has version ${JSON.stringify(value.version ?? null)}, and this package reads version ${SNAPSHOT_VERSION}. A newer one may read it.`;
}

/** Most snapshots are untouched, and are read at the speed of JSON.parse. Undefined for any that is not faultless. */
function readUntouched(text: string): SnapshotParameter[] | undefined {
  try {
    const value: unknown = JSON.parse(text);
    if (formatFault(value)) return undefined;
    const read = entryReader();
    return snapshotSchema.parse(value).parameters.map((entry) => read(entrySchema.parse(entry)));
  } catch {
    return undefined;
  }
}

function readEdited(text: string, file: string): { parameters: SnapshotParameter[]; diagnostics: Diagnostic[] } {
  const document = new JsonDocument(text, { file, maxLength: MAX_SNAPSHOT_BYTES });
  const fault = document.failed ? undefined : formatFault(document.value);
  if (fault) document.error([], fault);
  const entries = document.failed ? undefined : validate(document, snapshotSchema, document.value)?.parameters;
  const parameters: SnapshotParameter[] = [];
  const read = entryReader();
  for (const [index, written] of (entries ?? []).entries()) {
    if (document.full) break;
    const entry = validate(document, entrySchema, written, ['parameters', index]);
    if (!entry) continue;
    // The path is a slice of the text, and would keep all of that in memory.
    entry.path = structuredClone(entry.path);
    try {
      parameters.push(read(entry));
    } catch (error) {
      document.error(['parameters', index], messageOf(error));
    }
  }
  return { parameters, diagnostics: document.diagnostics };
}

export function readSnapshot(
  path: string,
  diagnostics: Diagnostic[],
  budget = new MemoryBudget(),
): SnapshotParameter[] {
  const read = readTextFile({ path, name: path, maxBytes: MAX_SNAPSHOT_BYTES, budget }, diagnostics, (text) => {
    const parameters = readUntouched(text);
    return parameters ? { parameters, diagnostics: [] } : readEdited(text, path);
  });
  return read?.parameters ?? [];
}
