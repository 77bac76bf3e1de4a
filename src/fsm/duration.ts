import { McxError } from '../protocol/errors';
import { describe } from '../support/text';

export const TIME_UNITS = ['ms', 's', 'min'] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];
/** `"500 ms"`, `"90 s"`, `"2 min"`, or a number in the machine's default unit. */
export type Duration = number | string;

const MILLISECONDS: Record<string, number> = { ms: 1, s: 1000, sec: 1000, min: 60_000 };
const FORM = /^(\d+(?:\.\d+)?)\s*(ms|s|sec|min)?$/;

export function toMilliseconds(duration: unknown, defaultUnit: TimeUnit): number {
  const match = typeof duration === 'string' ? FORM.exec(duration.trim()) : null;
  const amount = typeof duration === 'number' ? duration : Number(match?.[1]);
  const ms = amount * (MILLISECONDS[match?.[2] ?? defaultUnit] ?? NaN);
  if (ms >= 0 && ms < Infinity) return ms;
  throw new McxError('INVALID_VALUE', `${describe(duration)} is not a time. Write it as "500 ms", "90 s" or "2 min".`);
}
