import { McxError } from '../../protocol/errors';
import { isList, isRecord } from '../../support/collections';
import { describe } from '../../support/text';

const MAX_ALARM_TEXTS = 1000;
const MAX_TEXT_LENGTH = 500;
const MAX_NUMBER = 0xffffffff;

/** A user's text for an error's code and subsystem. */
export type AlarmTexts = (code: number, subsystem: number) => string | undefined;

const isBlank = (value: unknown): boolean => (value ?? '') === '';

function wholeNumberOf(value: unknown): number | undefined {
  const number = typeof value === 'string' && /^(\d+|0x[\da-f]+)$/i.test(value.trim()) ? Number(value) : value;
  return typeof number === 'number' && Number.isInteger(number) && number >= 0 && number <= MAX_NUMBER
    ? number
    : undefined;
}

/** Reads rows of `{code, subsystem, text}`. One with a subsystem wins over one without. */
export function readAlarmTexts(rows: unknown): AlarmTexts {
  if (isBlank(rows)) return () => undefined;
  if (!isList(rows) || rows.length > MAX_ALARM_TEXTS)
    throw new McxError('INVALID_VALUE', `"alarmTexts" must be a list of at most ${MAX_ALARM_TEXTS} {code, text}.`);
  const texts = new Map<string, string>();
  for (const [index, row] of rows.entries()) {
    const refuse = (reason: string): never => {
      throw new McxError('INVALID_VALUE', `Alarm text ${index + 1}: ${reason}.`);
    };
    const numberIn = (name: string, value: unknown): number =>
      wholeNumberOf(value) ??
      refuse(`the ${name} must be a whole number from 0 to ${MAX_NUMBER}, not ${describe(value)}`);
    const { code, subsystem, text } = isRecord(row) ? row : refuse('it must be {code, text}');
    const key = `${numberIn('code', code)}${isBlank(subsystem) ? '' : ` of subsystem ${numberIn('subsystem', subsystem)}`}`;
    if (texts.has(key)) refuse(`code ${key} has a text already`);
    const fits = typeof text === 'string' && text.trim() !== '' && text.length <= MAX_TEXT_LENGTH;
    texts.set(key, fits ? text : refuse(`the text must have 1 to ${MAX_TEXT_LENGTH} characters`));
  }
  return (code, subsystem) => texts.get(`${code} of subsystem ${subsystem}`) ?? texts.get(`${code}`);
}
