import type { Value } from '../../src/protocol/elements';
import { DataType } from '../../src/protocol/enums';
import type { LiveValue } from './api';

const MAX_SHOWN_ELEMENTS = 32;
const MAX_SHOWN_CHARACTERS = 300;
const MAX_FLOAT_DIGITS = 9;
/** An input drops line breaks, and U+FFFD stands for bytes that were not UTF-8. */
const LOST_IN_AN_INPUT = /[\r\n\uFFFD]/;

function shortestFloat(float: number): number {
  for (let digits = 1; digits <= MAX_FLOAT_DIGITS; digits++) {
    const rounded = Number(float.toPrecision(digits));
    if (Math.fround(rounded) === float) return rounded;
  }
  return float;
}

function elementText(element: unknown, dataType: number): string {
  if (typeof element !== 'number') return String(element);
  const number = dataType === DataType.FLOAT ? shortestFloat(element) : element;
  // Padded with zeros, it would read as a whole number that the type cannot hold.
  return Math.abs(number) > Number.MAX_SAFE_INTEGER ? number.toExponential() : String(number);
}

/** Text that is `complete` gives the same value when it is written back. */
export function valueText(value: Value, dataType: number): Pick<LiveValue, 'text' | 'complete'> {
  if (Buffer.isBuffer(value))
    return { text: value.toString('hex', 0, MAX_SHOWN_ELEMENTS).replace(/..(?!$)/g, '$& '), complete: false };
  if (!Array.isArray(value)) {
    const text = elementText(value, dataType);
    return {
      text: text.slice(0, MAX_SHOWN_CHARACTERS),
      complete: text.length <= MAX_SHOWN_CHARACTERS && !LOST_IN_AN_INPUT.test(text),
    };
  }
  const complete = value.length <= MAX_SHOWN_ELEMENTS;
  const elements = value.slice(0, MAX_SHOWN_ELEMENTS).map((element) => elementText(element, dataType));
  return { text: `[${elements.join(', ')}${complete ? '' : ', …'}]`, complete };
}
