import { keysOf } from '../support/collections';
import { didYouMean, quote } from '../support/text';
import { elementCodec } from './elements';
import { DataType, Kind, Unit, UserGroup } from './enums';
import { McxError } from './errors';
import { MAX_PATH_BYTES } from './limits';
import type { ParameterInfo } from './messages';

export const MAX_PARAMETER_BYTES = 1024 * 1024;
const DEFAULT_TEXT_BYTES = 256;
const DEFAULT_PERMISSIONS = 0o775;

/** A parameter as people declare it. Names are matched without regard to case. */
export interface ParameterSpec {
  /** `double` (the default), `float`, `bool`, `int8` to `uint64`, `string` or `bytes`. */
  type?: string;
  /** Elements; bytes for `string` (default 256) and `bytes`. */
  length?: number;
  /** `input` (the default), `output`, `parameter`, `parameter_volatile` or `parameter_persistent`. */
  kind?: string;
  unit?: string;
  value?: unknown;
  /** The owning user group. By default operators own inputs, and administrators own the rest. */
  group?: number;
  /** Unix mode bits. */
  permissions?: number;
}

const typeNames = { ...DataType, INT: DataType.INT32, UINT: DataType.UINT32 };

function lookUp(what: string, name: string, values: Record<string, number>): number {
  const names = keysOf(values);
  const found =
    names.find((each) => each === name) ?? names.find((each) => each.toLowerCase() === name.trim().toLowerCase());
  const value = found === undefined ? undefined : values[found];
  if (value !== undefined) return value;
  const hint = didYouMean(name, values === Unit ? names : names.map((each) => each.toLowerCase()));
  throw new McxError('INVALID_DEFINITION', `There is no ${what} ${quote(name)}.${hint}`);
}

/** The id is left for the tree to give. */
export function infoFromSpec(path: string, spec: ParameterSpec): ParameterInfo {
  if (Buffer.byteLength(path) > MAX_PATH_BYTES || /\p{Cc}|\/\s*(\/|$)/u.test(path)) {
    const rule = `at most ${MAX_PATH_BYTES} bytes, with no empty segment and no control character`;
    throw new McxError('INVALID_DEFINITION', `The path ${quote(path)} must be ${rule}.`);
  }
  const dataType = lookUp('type', spec.type ?? 'double', typeNames);
  const paramType = lookUp('kind', spec.kind ?? 'input', Kind);
  const codec = elementCodec(dataType);
  const dataSize = codec?.size ?? 1;
  const numberOfElements = spec.length ?? (codec ? 1 : DEFAULT_TEXT_BYTES);
  if (
    !Number.isInteger(numberOfElements) ||
    numberOfElements < 1 ||
    numberOfElements * dataSize > MAX_PARAMETER_BYTES
  ) {
    throw new McxError(
      'INVALID_DEFINITION',
      `The length of ${quote(path)} must be at least 1, and take at most 1 MiB.`,
    );
  }
  return {
    id: 0,
    dataType,
    dataSize,
    numberOfElements,
    flags: 0,
    permissions: spec.permissions ?? DEFAULT_PERMISSIONS,
    paramType,
    groupId: spec.group ?? (paramType === Kind.INPUT ? UserGroup.OPERATOR : UserGroup.ADMINISTRATOR),
    unit: spec.unit ? lookUp('unit', spec.unit, Unit) : 0,
    path,
  };
}
