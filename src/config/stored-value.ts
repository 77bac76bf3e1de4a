import { byteLength, decodeValue, type Shape } from '../protocol/decode-value';
import { isText } from '../protocol/elements';
import { encodeLiteral } from '../protocol/encode-value';
import { McxError } from '../protocol/errors';
import { isRecord } from '../support/collections';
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

export function fromStored(shape: Shape, stored: unknown): Buffer {
  if (!isRecord(stored) || typeof stored.base64 !== 'string') return encodeLiteral(shape, stored);
  const bytes = Buffer.from(stored.base64, 'base64');
  if (bytes.length <= byteLength(shape)) return bytes;
  throw new McxError('INVALID_VALUE', `${bytes.length} bytes do not fit in ${quote(shape.path)}.`);
}
