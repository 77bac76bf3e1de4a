import { isList, isRecord } from '../../support/collections';
import { describe } from '../../support/text';
import { isWide, shiftCount, toWhole, type Whole } from './integers';

/** What expressions can do with values. Where JavaScript would guess, as with null or "5" + 1, these throw. */

type Primitive = number | string | boolean;

function toNumber(value: unknown): number {
  const usable =
    typeof value === 'number' || typeof value === 'boolean' || (typeof value === 'string' && value.trim() !== '');
  const number = usable ? Number(value) : NaN;
  if (Number.isNaN(number) && typeof value !== 'number') throw new Error(`${describe(value)} is not a number`);
  return number;
}

function toPrimitive(value: unknown): Primitive | null | undefined {
  if ((typeof value === 'object' && value !== null) || typeof value === 'function') {
    throw new Error(`${describe(value)} cannot be compared or joined; take one of its elements`);
  }
  return value as Primitive | null | undefined;
}

export function join(a: unknown, b: unknown): string {
  return String(toPrimitive(a)) + String(toPrimitive(b));
}

/** A fraction is cut off, and what is not finite counts as 0, as with JavaScript's bit operators. */
function toInteger(value: unknown): bigint {
  if (isWide(value)) return BigInt(value);
  const number = toNumber(value);
  return Number.isFinite(number) ? BigInt(Math.trunc(number)) : 0n;
}

const toExact = (value: unknown): number | bigint => (isWide(value) ? BigInt(value) : toNumber(value));
const isWhole = (value: unknown): boolean => Number.isInteger(toNumber(value));

type Operate<Result = unknown> = (a: unknown, b: unknown) => Result;

const numeric =
  (operate: (a: number, b: number) => number): Operate<number> =>
  (a, b) =>
    operate(toNumber(a), toNumber(b));

const integral =
  (operate: (a: bigint, b: bigint) => bigint): Operate<Whole> =>
  (a, b) =>
    toWhole(operate(toInteger(a), toInteger(b)));

/** Keeps every digit of a 64-bit counter. */
function counting(ofNumbers: (a: number, b: number) => number, ofIntegers: (a: bigint, b: bigint) => bigint): Operate {
  const [rounding, exact] = [numeric(ofNumbers), integral(ofIntegers)];
  return (a, b) => ((isWide(a) || isWide(b)) && isWhole(a) && isWhole(b) ? exact(a, b) : rounding(a, b));
}

const sum = counting(
  (a, b) => a + b,
  (a, b) => a + b,
);

function add(a: unknown, b: unknown): unknown {
  if ((typeof a === 'string' && !isWide(a)) || (typeof b === 'string' && !isWide(b))) {
    throw new Error(
      `+ could add or join ${describe(a)} and ${describe(b)}; write 1 * x for a number, or '' + x for text`,
    );
  }
  return sum(a, b);
}

function equal(a: unknown, b: unknown, strictly: boolean): boolean {
  if ((isWide(a) && typeof b === 'number') || (typeof a === 'number' && isWide(b))) return toExact(a) == toExact(b);
  return strictly ? toPrimitive(a) === toPrimitive(b) : toPrimitive(a) == toPrimitive(b);
}

export const comparisons: Record<string, Operate<boolean>> = {
  '<': (a, b) => toExact(a) < toExact(b),
  '<=': (a, b) => toExact(a) <= toExact(b),
  '>': (a, b) => toExact(a) > toExact(b),
  '>=': (a, b) => toExact(a) >= toExact(b),
  '==': (a, b) => equal(a, b, false),
  '!=': (a, b) => !equal(a, b, false),
  '===': (a, b) => equal(a, b, true),
  '!==': (a, b) => !equal(a, b, true),
};

/** What a FLOAT would hold of a number, or of a text that spells one. Anything else stays as it is. */
export function atFloatPrecision(value: unknown): unknown {
  if (typeof value !== 'number' && (typeof value !== 'string' || value.trim() === '')) return value;
  const rounded = Math.fround(Number(value));
  if (!Number.isFinite(rounded)) return value;
  return typeof value === 'number' ? rounded : rounded.toExponential();
}

export const binaryOperators: Record<string, Operate> = {
  '+': add,
  '-': counting(
    (a, b) => a - b,
    (a, b) => a - b,
  ),
  '*': numeric((a, b) => a * b),
  '/': numeric((a, b) => a / b),
  '%': counting(
    (a, b) => a % b,
    (a, b) => a % b,
  ),
  '**': numeric((a, b) => a ** b),
  '&': integral((a, b) => a & b),
  '|': integral((a, b) => a | b),
  '^': integral((a, b) => a ^ b),
  '<<': integral((a, b) => a << shiftCount(b)),
  '>>': integral((a, b) => a >> shiftCount(b)),
};

/** `>>>`. A negative number counts as 32 bits wide, unless its type or its size takes 64. */
export function shiftInZeros(value: unknown, count: unknown, typeBits = 32): Whole {
  const integer = toInteger(value);
  const bits = typeBits > 32 || integer < -(2 ** 31) ? 64 : 32;
  return toWhole((integer < 0 ? BigInt.asUintN(bits, integer) : integer) >> shiftCount(toInteger(count)));
}

export function bit(word: unknown, index: unknown): boolean {
  if (!isWhole(word)) throw new Error(`${describe(word)} is not a whole number, and has no bits`);
  return ((toInteger(word) >> bitIndex(index)) & 1n) === 1n;
}

export function bitIndex(index: unknown): bigint {
  const number = toNumber(index);
  if (Number.isInteger(number) && number >= 0 && number < 64) return BigInt(number);
  throw new Error(`bits are numbered 0 to 63, not ${describe(index)}`);
}

export const unaryOperators: Record<string, (a: unknown) => unknown> = {
  '!': (a) => !a,
  '-': (a) => (isWide(a) ? toWhole(-BigInt(a)) : -toNumber(a)),
  '+': toNumber,
  '~': (a) => toWhole(~toInteger(a)),
};

/** Each takes numbers, or lists of numbers. */
export const functions: Record<string, (...numbers: number[]) => number> = {
  abs: Math.abs,
  min: Math.min,
  max: Math.max,
  round: Math.round,
  floor: Math.floor,
  ceil: Math.ceil,
  sqrt: Math.sqrt,
};

export function toNumbers(values: unknown[]): number[] {
  return values.flat().map(toNumber);
}

/** Own data only: nothing inherited, no getter and no function. */
export function member(container: unknown, key: unknown): unknown {
  if (key === 'length' && (typeof container === 'string' || isList(container))) return container.length;
  if (!isList(container) && !isRecord(container)) return undefined;
  const value: unknown = Object.getOwnPropertyDescriptor(container, String(toPrimitive(key)))?.value;
  return typeof value === 'function' ? undefined : value;
}
