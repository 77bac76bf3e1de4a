import { DataType } from './enums';

/** One number or boolean. A 64-bit integer is a decimal string where a number would not be exact. */
export type Element = number | boolean | string;
/** One element is a scalar and more are a list. Text is a string, and opaque data a Buffer. */
export type Value = Element | Element[] | Buffer;

export type ReadElement = (view: DataView, at: number) => Element;

export interface ElementCodec {
  size: number;
  /** Present for integers. */
  range?: readonly [min: bigint, max: bigint];
  read: ReadElement;
  /** The value must already fit. */
  write(view: DataView, at: number, value: number | bigint): void;
}

function read64(view: DataView, at: number, signed: boolean): number | string {
  const high = signed ? view.getInt32(at + 4, true) : view.getUint32(at + 4, true);
  const number = high * 2 ** 32 + view.getUint32(at, true);
  if (Number.isSafeInteger(number)) return number;
  return String(signed ? view.getBigInt64(at, true) : view.getBigUint64(at, true));
}

function integer(size: number, signed: boolean, read: ReadElement): ElementCodec {
  const span = 1n << BigInt(size * 8);
  const writers: Record<number, ElementCodec['write']> = {
    1: (view, at, value) => view.setUint8(at, Number(value)),
    2: (view, at, value) => view.setUint16(at, Number(value), true),
    4: (view, at, value) => view.setUint32(at, Number(value), true),
  };
  const write = writers[size] ?? ((view, at, value) => view.setBigUint64(at, BigInt(value), true));
  return { size, range: signed ? [-span / 2n, span / 2n - 1n] : [0n, span - 1n], read, write };
}

const codecs = new Map<number, ElementCodec>([
  [DataType.INT8, integer(1, true, (view, at) => view.getInt8(at))],
  [DataType.UINT8, integer(1, false, (view, at) => view.getUint8(at))],
  [DataType.INT16, integer(2, true, (view, at) => view.getInt16(at, true))],
  [DataType.UINT16, integer(2, false, (view, at) => view.getUint16(at, true))],
  [DataType.INT32, integer(4, true, (view, at) => view.getInt32(at, true))],
  [DataType.UINT32, integer(4, false, (view, at) => view.getUint32(at, true))],
  [DataType.INT64, integer(8, true, (view, at) => read64(view, at, true))],
  [DataType.UINT64, integer(8, false, (view, at) => read64(view, at, false))],
  [
    DataType.BOOL,
    {
      size: 1,
      read: (view, at) => view.getUint8(at) !== 0,
      write: (view, at, value) => view.setUint8(at, value ? 1 : 0),
    },
  ],
  [
    DataType.FLOAT,
    {
      size: 4,
      read: (view, at) => view.getFloat32(at, true),
      write: (view, at, value) => view.setFloat32(at, Number(value), true),
    },
  ],
  [
    DataType.DOUBLE,
    {
      size: 8,
      read: (view, at) => view.getFloat64(at, true),
      write: (view, at, value) => view.setFloat64(at, Number(value), true),
    },
  ],
]);

/** Undefined for text and opaque types, which have no elements to address. */
export function elementCodec(dataType: number): ElementCodec | undefined {
  return codecs.get(dataType);
}

export function isText(dataType: number): boolean {
  return dataType === DataType.STRING || dataType === DataType.CHAR;
}

/** BYTES and user types. Unlike text, their bytes do not show where the value ends. */
export function isOpaque(dataType: number): boolean {
  return !codecs.has(dataType) && !isText(dataType);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
