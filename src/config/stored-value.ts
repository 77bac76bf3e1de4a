import { byteLength, decodeValue, type Shape } from '../protocol/decode-value';
import { isText } from '../protocol/elements';
import { encodeLiteral } from '../protocol/encode-value';
import { DataType } from '../protocol/enums';
import { McxError } from '../protocol/errors';
import { isList, isRecord } from '../support/collections';
import { quote } from '../support/text';

/** A value for a JSON file: as a flow would see it, or as `{base64}` where JSON would change it, as it would NaN. */
export function toStored(shape: Shape, bytes: Buffer): unknown {
  const text = isText(shape.dataType);
  const used = text && bytes.includes(0) ? bytes.subarray(0, bytes.indexOf(0)) : bytes;
  try {
    const value = decodeValue(shape, bytes);
    const encoded = encodeLiteral(shape, JSON.parse(JSON.stringify(value)));
    if (!Buffer.isBuffer(value) && (text ? encoded.subarray(0, -1) : encoded).equals(used)) return value;
  } catch {
    // It does not survive the round trip, so it is kept as bytes.
  }
  return { base64: used.toString('base64') };
}

/** JSON writes a double such as 1.2345678901234568e20 in plain digits, which a document keeps as text. */
function asReal(value: unknown): unknown {
  if (isList(value)) return value.some((each) => typeof each === 'string') ? value.map(asReal) : value;
  return typeof value === 'string' && /^-?\d+$/.test(value) ? Number(value) : value;
}

export function fromStored(shape: Shape, stored: unknown): Buffer {
  if (!isRecord(stored) && (shape.dataType === DataType.DOUBLE || shape.dataType === DataType.FLOAT))
    return encodeLiteral(shape, asReal(stored));
  if (!isRecord(stored) || typeof stored.base64 !== 'string') return encodeLiteral(shape, stored);
  const bytes = Buffer.from(stored.base64, 'base64');
  if (bytes.length <= byteLength(shape)) return bytes;
  throw new McxError('INVALID_VALUE', `${bytes.length} bytes do not fit in ${quote(shape.path)}.`);
}
