import { isList, isRecord, own } from '../support/collections';
import { describe, quote } from '../support/text';
import { byteLength, describeShape, type Range, type Shape } from './decode-value';
import { elementCodec, isText, viewOf, type ElementCodec } from './elements';
import { DataType } from './enums';
import { McxError } from './errors';

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const WHOLE = /^([+-]?\d+)(?:\.0*)?$/;
const MAX_NUMBER_LENGTH = 400;
const BOOLEAN_WORDS: Record<string, number> = { true: 1, on: 1, '1': 1, false: 0, off: 0, '0': 0 };

/** Thrown inside this file, and given the path and the value on its way out. */
class Unfit extends Error {}

function toBoolean(value: unknown): number {
  const plain = ['string', 'number', 'boolean', 'bigint'].includes(typeof value);
  const bit = plain ? own(BOOLEAN_WORDS, String(value).trim().toLowerCase()) : undefined;
  if (bit === undefined) throw new Unfit('it is not true, false, on, off, 1 or 0');
  return bit;
}

/** Whole numbers in text stay exact, as a bigint. */
function toNumeric(value: unknown): number | bigint {
  if (typeof value === 'bigint') return value;
  if (typeof value === 'number') {
    if (!Number.isFinite(value)) throw new Unfit('it is not a finite number');
    return value;
  }
  const text = typeof value === 'string' && value.length <= MAX_NUMBER_LENGTH ? value.trim() : '';
  const digits = WHOLE.exec(text)?.[1];
  if (digits !== undefined) return BigInt(digits);
  if (/^[+-]?[\d.]+,[\d.,]+$/.test(text)) throw new Unfit('a comma is ambiguous; use a decimal point and no grouping');
  if (!DECIMAL.test(text)) throw new Unfit('it is not a number');
  const number = Number(text);
  if (!Number.isFinite(number) || (number === 0 && /^[^e]*[1-9]/i.test(text))) throw new Unfit('it is out of range');
  return number;
}

function toInteger(value: unknown, [min, max]: readonly [bigint, bigint]): number | bigint {
  const number = toNumeric(value);
  // Text such as "1.00000000000000001" becomes whole only by rounding.
  const roundedText = typeof value === 'string' && typeof number === 'number' && !/e/i.test(value);
  if (typeof number === 'number' && (!Number.isInteger(number) || roundedText)) {
    throw new Unfit('it is not a whole number');
  }
  if (number < min || number > max) throw new Unfit(`it is outside ${String(min)} to ${String(max)}`);
  if (typeof number === 'number' && !Number.isSafeInteger(number)) {
    throw new Unfit('a number this large may already be rounded; give it as a string or a BigInt');
  }
  return number;
}

function toFloat(value: unknown, single: boolean): number {
  const exact = toNumeric(value);
  const number = Number(exact);
  const stored = single ? Math.fround(number) : number;
  if (!Number.isFinite(stored) || (stored === 0 && number !== 0)) throw new Unfit('it is out of range');
  if (typeof exact === 'bigint' && BigInt(number) !== exact) throw new Unfit('it has more digits than the type holds');
  return number;
}

/** A number as a write accepts it. What this throws completes "Cannot write …:". */
export function toDouble(value: unknown): number {
  return toFloat(value, false);
}

function toElement(dataType: number, codec: ElementCodec, value: unknown): number | bigint {
  if (codec.range) return toInteger(value, codec.range);
  return dataType === DataType.BOOL ? toBoolean(value) : toFloat(value, dataType === DataType.FLOAT);
}

function toElementList(shape: Shape, value: unknown): ArrayLike<unknown> {
  if (Buffer.isBuffer(value) && (shape.dataType !== DataType.UINT8 || value.length === 1)) {
    throw new Unfit('a Buffer could be text or raw bytes; give numbers');
  }
  if (isList(value)) return value;
  return ArrayBuffer.isView(value) && 'length' in value ? (value as Uint8Array) : [value];
}

function encodeElements(shape: Shape, codec: ElementCodec, value: unknown, range: Range | undefined): Buffer {
  const elements = toElementList(shape, value);
  if (elements.length === 0) throw new Unfit('it has no elements');
  if (range && elements.length !== range.length) throw new Unfit(`the path names ${range.length} elements`);
  if (elements.length > shape.numberOfElements) throw new Unfit('it has too many elements');

  const bytes = Buffer.allocUnsafe(elements.length * codec.size);
  const view = viewOf(bytes);
  for (let index = 0; index < elements.length; index++) {
    try {
      codec.write(view, index * codec.size, toElement(shape.dataType, codec, elements[index]));
    } catch (error) {
      if (!(error instanceof Unfit) || elements !== value) throw error;
      throw new Unfit(`element ${index} is ${describe(elements[index])}, and ${error.message}`);
    }
  }
  return bytes;
}

function encodeText(shape: Shape, value: unknown): Buffer {
  if (typeof value !== 'string') throw new Unfit('it is not a string');
  const room = byteLength(shape) - 1;
  const needed = Buffer.byteLength(value);
  if (needed > room) throw new Unfit(`it takes ${needed} bytes, and there is room for ${room}`);
  if (value.includes('\0')) throw new Unfit('the text would end at its NUL character');
  if (!value.isWellFormed()) throw new Unfit('it is not valid Unicode');
  return Buffer.from(`${value}\0`);
}

function encodeOpaque(shape: Shape, value: unknown): Buffer {
  // A Buffer that has been through JSON.
  const data = isRecord(value) && value.type === 'Buffer' ? value.data : value;
  const isByte = (item: unknown): item is number => typeof item === 'number' && (item & 0xff) === item;
  let bytes: Buffer;
  if (ArrayBuffer.isView(data)) bytes = Buffer.from(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
  else if (isList(data) && data.length <= byteLength(shape) && [...data].every(isByte)) {
    bytes = Buffer.from(data as number[]);
  } else throw new Unfit('it is not a Buffer of that size');
  if (bytes.length === 0) throw new Unfit('it is empty');
  if (bytes.length > byteLength(shape)) throw new Unfit('it is too long');
  return bytes;
}

function refusal(shape: Shape, value: unknown, reason: string): McxError {
  const target = `${quote(shape.path)} (${describeShape(shape)})`;
  return new McxError('INVALID_VALUE', `Cannot write ${describe(value)} to ${target}: ${reason}.`);
}

/** The bytes for `value`, or an INVALID_VALUE error where the controller would end up with another value. */
export function encodeValue(shape: Shape, value: unknown, range?: Range): Buffer {
  if (isText(shape.dataType) && typeof value === 'string' && value.includes('\uFFFD')) {
    throw refusal(shape, value, 'its character U+FFFD stands for bytes that were not UTF-8, and would replace them');
  }
  return encodeLiteral(shape, value, range);
}

/** For a value that a file states. It was not decoded from a parameter, so a U+FFFD in it hides no other bytes. */
export function encodeLiteral(shape: Shape, value: unknown, range?: Range): Buffer {
  try {
    const codec = elementCodec(shape.dataType);
    if (codec) return encodeElements(shape, codec, value, range);
    return isText(shape.dataType) ? encodeText(shape, value) : encodeOpaque(shape, value);
  } catch (error) {
    throw error instanceof Unfit ? refusal(shape, value, error.message) : error;
  }
}
