import { isList } from '../support/collections';
import { describe, messageOf, quote } from '../support/text';
import { elementCodec, type Element, type Value } from './elements';
import { encodeValue, toDouble } from './encode-value';
import { DataType } from './enums';
import { McxError } from './errors';
import type { Tag } from './tags';
import type { Target } from './tree';

/** The DataType that a target's values have once they are converted. */
export function valueTypeOf({ info, tag }: Pick<Target, 'info' | 'tag'>): number {
  return !tag ? info.dataType : tag.bit === undefined ? DataType.DOUBLE : DataType.BOOL;
}

function elementFromRaw({ bit, scale, offset, decimals }: Tag, raw: Element): Element {
  if (bit !== undefined) return ((BigInt(raw) >> BigInt(bit)) & 1n) === 1n;
  const value = offset + scale * Number(raw);
  // Adding 0 turns -0 into 0.
  return decimals === undefined ? value : Number(value.toFixed(decimals)) + 0;
}

export function fromRaw(tag: Tag, raw: Value): Value {
  return Array.isArray(raw) ? raw.map((each) => elementFromRaw(tag, each)) : elementFromRaw(tag, raw as Element);
}

export function refuseBit({ key, tag }: Target): void {
  if (tag?.bit === undefined) return;
  throw new McxError(
    'NOT_WRITABLE',
    `${quote(key)} is one bit of a word, which the controller may be changing. Write the whole word.`,
  );
}

/** The bytes for a value given to a path or a tag. One that leaves the type's range is refused, never clamped. */
export function encodeFor(target: Target, value: unknown): Buffer {
  const { key, info, range, tag } = target;
  refuseBit(target);
  if (!tag || (tag.scale === 1 && tag.offset === 0)) return encodeValue(info, value, range);
  const whole = elementCodec(info.dataType)?.range !== undefined;
  const toRaw = (each: unknown): number => {
    const raw = (toDouble(each) - tag.offset) / tag.scale;
    return whole ? Math.round(raw) + 0 : raw;
  };
  try {
    const many = isList(value) || (ArrayBuffer.isView(value) && !Buffer.isBuffer(value) && 'length' in value);
    if (many && (value as unknown[]).length > info.numberOfElements) throw new Error('It has too many elements.');
    return encodeValue(info, many ? Array.from(value as unknown[], toRaw) : toRaw(value), range);
  } catch (error) {
    throw new McxError(
      'INVALID_VALUE',
      `Cannot write ${describe(value)} to the tag ${quote(key)}: ${messageOf(error)
        .replace(/^Cannot write/, 'that makes')
        .replace(/\.?$/, '.')}`,
    );
  }
}
