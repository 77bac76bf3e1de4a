import { elementCodec, type Element } from '../protocol/elements';
import { DataType } from '../protocol/enums';

export type Scale = (element: Element) => number | bigint;

function clamp(value: bigint, [min, max]: readonly [bigint, bigint]): bigint {
  return value < min ? min : value > max ? max : value;
}

const roundHalfAway = (value: number): number => Math.sign(value) * Math.round(Math.abs(value));

/**
 * destination = offset + gain × source, in the type of the two ends. An integer is rounded, halves away from zero,
 * and stops at the limits of its type. A BOOL is true unless the result is zero.
 */
export function scaleFor(dataType: number, gain: number, offset: number): Scale {
  const linear = (element: Element): number => offset + gain * Number(element);
  const codec = elementCodec(dataType);
  const range = codec?.range;
  if (dataType === DataType.BOOL) return (element) => (linear(element) === 0 ? 0 : 1);
  if (!range) return linear;

  const [min, max] = [Number(range[0]), Number(range[1])];
  const rounded = (element: Element): number => Math.min(max, Math.max(min, roundHalfAway(linear(element)))) || 0;
  if (codec.size < 8) return rounded;
  // Whole factors keep all 64 bits.
  if (Number.isInteger(gain) && Number.isInteger(offset)) {
    return (element) => clamp(BigInt(offset) + BigInt(gain) * BigInt(element), range);
  }
  return (element) => clamp(BigInt(rounded(element)), range);
}
