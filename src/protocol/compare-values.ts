import type { Element, Value } from './elements';

function isWhole(element: Element): boolean {
  return typeof element === 'string' ? /^-?\d+$/.test(element) : Number.isInteger(element);
}

function elementDiffers(a: Element, b: Element, deadband: number): boolean {
  if (a === b || Object.is(a, b)) return false;
  if (deadband === 0) return true;
  if (typeof a === 'number' && typeof b === 'number') return !(Math.abs(a - b) <= deadband);
  // 64-bit integers, of which at least one is too large for a number.
  return !isWhole(a) || !isWhole(b) || Math.abs(Number(BigInt(a) - BigInt(b))) > deadband;
}

/** Whether any element has moved by more than `deadband`. NaN equals NaN. Give no deadband for text. */
export function differs(a: Value, b: Value, deadband = 0): boolean {
  if (typeof a !== 'object' && typeof b !== 'object') return elementDiffers(a, b, deadband);
  if (Buffer.isBuffer(a) && Buffer.isBuffer(b)) return !a.equals(b);
  if (!Array.isArray(a) || !Array.isArray(b) || a.length !== b.length) return true;
  return a.some((element, index) => elementDiffers(element, b[index] as Element, deadband));
}
