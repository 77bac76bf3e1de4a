import { quote } from '../../support/text';
import type { Recording } from './recording';

const NUMBER = /^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?$/i;
const MAYBE_THOUSANDS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const NOT_FINITE = /^([+-]?)(?:nan|(inf)(?:inity)?)$/i;
const PLAIN_FORMAT = 'Save the numbers with no thousands separator.';

/** Reads the numbers of one recording, which must agree on their decimal mark. */
export class NumberReader {
  private first: { mark: string; text: string; place: number } | undefined;
  /** Some number has shown that the mark does not group thousands. */
  private proven = false;

  constructor(private readonly recording: Recording) {}

  /** The same digits, with a decimal point. */
  digits(cell: string, place: number): string {
    const text = cell.trim().replace('\u2212', '-');
    if (!NUMBER.test(text)) {
      const grouped = /^[+-]?\d{1,3}[.,'’\s]\d{3}[\d.,'’\s]*$/.test(text);
      throw new Error(`${quote(text, 60)} is not a number.${grouped ? ` ${PLAIN_FORMAT}` : ''}`);
    }
    const mark = text.includes(',') ? ',' : text.includes('.') ? '.' : undefined;
    if (!mark) return text;
    this.first ??= { mark, text, place };
    if (mark !== this.first.mark) {
      const both = `${quote(text, 60)} and the earlier ${quote(this.first.text, 60)}`;
      throw new Error(`${both} differ in their decimal mark. ${PLAIN_FORMAT}`);
    }
    this.proven ||= !MAYBE_THOUSANDS.test(text);
    return text.replace(',', '.');
  }

  /** A sensor that gave NaN is a fault worth replaying. */
  float(cell: string, place: number): number {
    const special = NOT_FINITE.exec(cell.trim());
    if (special) return special[2] ? Number(`${special[1] ?? ''}Infinity`) : NaN;
    const number = Number(this.digits(cell, place));
    if (!Number.isFinite(number)) throw new Error(`${quote(cell, 60)} is out of range.`);
    return number;
  }

  /** Call after the last row: any number may settle what `1,234` means. */
  requireCertainty(): void {
    const { first, proven, recording } = this;
    if (!first || proven || (first.mark === '.' && (recording.separator ?? ',') === ',')) return;
    throw recording.refusal(
      `${quote(first.text)} may have decimals or thousands, and no other number tells which. Save it with more or fewer decimals.`,
      first.place,
    );
  }
}
