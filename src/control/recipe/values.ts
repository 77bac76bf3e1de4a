import { fromStored, toStored } from '../../config/stored-value';
import { differs } from '../../protocol/compare-values';
import { byteLength, decodeValue, describeShape, type Shape } from '../../protocol/decode-value';
import { elementCodec, isText, type Value } from '../../protocol/elements';
import { DataType } from '../../protocol/enums';
import { McxError } from '../../protocol/errors';
import type { ParameterReading } from '../../protocol/messages';
import { fromRaw } from '../../protocol/tag-values';
import type { Target } from '../../protocol/tree';
import { isList, isRecord } from '../../support/collections';
import { quote } from '../../support/text';
import type { Entry } from './format';

/** Values are held as the bytes that would write them, so that no scale or rounding can change one. */

const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;
const FLOAT_DIGITS = [6, 7, 8, 9];

const shapeOf = ({ info, range }: Target): Shape => (range ? { ...info, numberOfElements: range.length } : info);

/** 0.1, not 0.10000000149011612. */
function shortestFloat(element: unknown): unknown {
  if (isList(element)) return element.map(shortestFloat);
  if (typeof element !== 'number') return element;
  const candidates = FLOAT_DIGITS.map((digits) => Number(element.toPrecision(digits)));
  return candidates.find((each) => Math.fround(each) === element) ?? element;
}

const readable = ({ dataType }: Shape, value: unknown): unknown =>
  dataType === DataType.FLOAT ? shortestFloat(value) : value;

/** Text ends with one NUL if there is room, and opaque data fills its parameter, so that no old tail is left. */
function completed(shape: Shape, bytes: Buffer): Buffer {
  if (!isText(shape.dataType)) return Buffer.concat([bytes], byteLength(shape));
  const end = bytes.includes(0) ? bytes.indexOf(0) : bytes.length;
  return Buffer.concat([bytes.subarray(0, end)], Math.min(end + 1, byteLength(shape)));
}

export function bytesOfReading(target: Target, { info: now, value }: ParameterReading): Buffer {
  const { key, info, range } = target;
  const size = elementCodec(info.dataType)?.size;
  if ((now?.dataType && now.dataType !== info.dataType) || (size && value.length !== size * info.numberOfElements))
    throw new McxError('FAILED_TO_DECODE', `${quote(key)} no longer comes as ${describeShape(info)}.`);
  return completed(shapeOf(target), value.subarray((range?.start ?? 0) * (size ?? 0)));
}

export function entryOf(target: Target, bytes: Buffer): Entry {
  const shape = shapeOf(target);
  return { type: describeShape(shape), value: readable(shape, toStored(shape, bytes)) };
}

/** Throws unless the entry gives the whole of the target, in its present type. */
export function bytesOfEntry(target: Target, { type, value }: Entry): Buffer {
  const shape = shapeOf(target);
  const unfit = (reason: string): McxError => new McxError('INVALID_VALUE', `${quote(target.key)} ${reason}.`);
  if (type !== describeShape(shape)) throw unfit(`is ${describeShape(shape)}, and the recipe has ${quote(type)}`);
  if (isRecord(value) && typeof value.base64 === 'string' && !BASE64.test(value.base64))
    throw unfit('has a value that is not base64');
  const bytes = fromStored(shape, value);
  if (elementCodec(shape.dataType) && bytes.length !== byteLength(shape))
    throw unfit(`has ${shape.numberOfElements} elements, and the recipe gives fewer`);
  return completed(shape, bytes);
}

/** Any NaN equals any other. */
export function isSame(target: Target, a: Buffer, b: Buffer): boolean {
  const shape = shapeOf(target);
  return a.equals(b) || (!!elementCodec(shape.dataType) && !differs(decodeValue(shape, a), decodeValue(shape, b)));
}

/** For a message: in a tag's units, where a tag names the target. */
export function shown(target: Target, bytes: Buffer): Value {
  const raw = readable(target.info, decodeValue(shapeOf(target), bytes)) as Value;
  return target.tag ? fromRaw(target.tag, raw) : raw;
}
