import { quote } from '../support/text';
import { elementCodec, isText, viewOf, type Element, type ReadElement, type Value } from './elements';
import { dataTypeName } from './enums';
import { McxError } from './errors';
import type { ParameterInfo } from './messages';

export type Shape = Pick<ParameterInfo, 'path' | 'dataType' | 'dataSize' | 'numberOfElements'>;

/** A run of elements within an array. */
export interface Range {
  start: number;
  length: number;
}

export function byteLength(shape: Shape): number {
  return shape.dataSize * shape.numberOfElements;
}

/** For messages: `DOUBLE[6]`. */
export function describeShape(shape: Shape): string {
  const count = elementCodec(shape.dataType) ? shape.numberOfElements : byteLength(shape);
  return dataTypeName(shape.dataType) + (count === 1 ? '' : `[${count}]`);
}

export function readElements(read: ReadElement, view: DataView, at: number, size: number, count: number): Element[] {
  const elements = new Array<Element>(count);
  for (let index = 0; index < count; index++) elements[index] = read(view, at + index * size);
  return elements;
}

/** The result shares no memory with `bytes`. */
export function decodeValue(shape: Shape, bytes: Buffer, range?: Range): Value {
  const codec = elementCodec(shape.dataType);
  if (!codec) {
    if (!isText(shape.dataType)) return Buffer.from(bytes);
    const end = bytes.indexOf(0);
    return bytes.toString('utf8', 0, end < 0 ? bytes.length : end);
  }
  const start = range?.start ?? 0;
  const count = range?.length ?? shape.numberOfElements;
  if (bytes.length !== shape.numberOfElements * codec.size || start + count > shape.numberOfElements) {
    throw new McxError(
      'FAILED_TO_DECODE',
      `${quote(shape.path)} came as ${bytes.length} bytes, which does not fit its type ${describeShape(shape)}.`,
    );
  }
  const view = viewOf(bytes);
  const at = start * codec.size;
  return count === 1 ? codec.read(view, at) : readElements(codec.read, view, at, codec.size, count);
}
