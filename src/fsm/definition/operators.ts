import { isList, isRecord } from '../../support/collections';
import { describe } from '../../support/text';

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

function add(a: unknown, b: unknown): number {
  if (typeof a === 'string' || typeof b === 'string') {
    throw new Error(
      `+ could add or join ${describe(a)} and ${describe(b)}; write 1 * x for a number, or '' + x for text`,
    );
  }
  return toNumber(a) + toNumber(b);
}

const numeric =
  <T>(operate: (a: number, b: number) => T) =>
  (a: unknown, b: unknown): T =>
    operate(toNumber(a), toNumber(b));

export const binaryOperators: Record<string, (a: unknown, b: unknown) => unknown> = {
  '+': add,
  '-': numeric((a, b) => a - b),
  '*': numeric((a, b) => a * b),
  '/': numeric((a, b) => a / b),
  '%': numeric((a, b) => a % b),
  '**': numeric((a, b) => a ** b),
  '<': numeric((a, b) => a < b),
  '<=': numeric((a, b) => a <= b),
  '>': numeric((a, b) => a > b),
  '>=': numeric((a, b) => a >= b),
  '&': numeric((a, b) => a & b),
  '|': numeric((a, b) => a | b),
  '^': numeric((a, b) => a ^ b),
  '<<': numeric((a, b) => a << b),
  '>>': numeric((a, b) => a >> b),
  '>>>': numeric((a, b) => a >>> b),
  '==': (a, b) => toPrimitive(a) == toPrimitive(b),
  '!=': (a, b) => toPrimitive(a) != toPrimitive(b),
  '===': (a, b) => toPrimitive(a) === toPrimitive(b),
  '!==': (a, b) => toPrimitive(a) !== toPrimitive(b),
};

export const unaryOperators: Record<string, (a: unknown) => unknown> = {
  '!': (a) => !a,
  '-': (a) => -toNumber(a),
  '+': toNumber,
  '~': (a) => ~toNumber(a),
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
