import { DataType } from '../../protocol/enums';
import { describe } from '../../support/text';

/** Whole numbers in expressions. As with a signal, one that a number cannot hold is a decimal string. */

export type Whole = number | string;

export interface IntegerType {
  bits: number;
  signed: boolean;
}

const MAX_BITS = 128;
const LIMIT = 1n << BigInt(MAX_BITS);
const MAX_SHIFT = 64;
const LONG_DECIMAL = /^-?[1-9]\d{15,38}$/;

const integerTypes = new Map<number | undefined, IntegerType>(
  ([8, 16, 32, 64] as const).flatMap((bits): [number, IntegerType][] => [
    [DataType[`INT${bits}`], { bits, signed: true }],
    [DataType[`UINT${bits}`], { bits, signed: false }],
  ]),
);

/** The type that holds them all. Undefined unless they are integers, and all signed or all unsigned. */
export function widestOf(dataTypes: readonly (number | undefined)[]): IntegerType | undefined {
  const types = dataTypes.map((dataType) => integerTypes.get(dataType));
  const signed = types[0]?.signed;
  if (signed === undefined || types.some((type) => type?.signed !== signed)) return undefined;
  return { signed, bits: Math.max(...types.map((type) => type?.bits ?? 0)) };
}

/** Whether it is the decimal string of an integer that is too large for a number. */
export function isWide(value: unknown): value is string {
  return typeof value === 'string' && LONG_DECIMAL.test(value) && !Number.isSafeInteger(Number(value));
}

export function toWhole(integer: bigint): Whole {
  if (Number.isSafeInteger(Number(integer))) return Number(integer);
  if (integer >= LIMIT || integer <= -LIMIT) throw new Error(`an integer has at most ${MAX_BITS} bits`);
  return String(integer);
}

export function shiftCount(count: bigint): bigint {
  if (count >= 0 && count <= MAX_SHIFT) return count;
  throw new Error(`a shift is by 0 to ${MAX_SHIFT} bits, not ${describe(Number(count))}`);
}

/**
 * Bit operators work without a width. This puts their result back into the type of the signals that went in: `~word`
 * of an unsigned word is not negative, and setting the top bit of a signed one makes it so. A mask is taken at its
 * word, so `int32 & 0x80000000` stays positive.
 */
export function fitted(result: Whole, { bits, signed }: IntegerType, operators: ReadonlySet<string>): Whole {
  const [integer, span] = [BigInt(result), 1n << BigInt(bits)];
  if (integer < -span || integer >= span) return result;
  if (!signed) return operators.has('~') ? toWhole(BigInt.asUintN(bits, integer)) : result;
  // Narrower types count as 32 bits wide, as in C, so that bytes can be packed into a word.
  return bits >= 32 && !operators.has('&') ? toWhole(BigInt.asIntN(bits, integer)) : result;
}
