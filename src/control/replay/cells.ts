import { byteLength } from '../../protocol/decode-value';
import { elementCodec, isText, viewOf, type ElementCodec } from '../../protocol/elements';
import { encodeValue } from '../../protocol/encode-value';
import { DataType } from '../../protocol/enums';
import { encodeFor, fromRaw } from '../../protocol/tag-values';
import type { Target } from '../../protocol/tree';
import { isList } from '../../support/collections';
import { SAVE_AS_UTF8 } from '../../support/decode-text';
import { describe, fold, quote } from '../../support/text';
import { NumberReader } from './numbers';
import type { Recording } from './recording';

/** A spreadsheet writes booleans in its own language. */
const TRUE = /^(true|on|1([.,]0+)?|wahr|waar|vrai|vero|verdadero|verdadeiro)$/;
const FALSE = /^(false|off|0([.,]0+)?|falsch|onwaar|faux|falso)$/;

function booleanOf(cell: unknown): boolean {
  const word = typeof cell === 'string' ? fold(cell) : describe(cell);
  if (!TRUE.test(word) && !FALSE.test(word)) throw new Error(`${describe(cell)} is not true, false, 1 or 0.`);
  return TRUE.test(word);
}

/** As the sidebar downloads them. Every digit must be there, since a spreadsheet drops leading zeros. */
function bytesInHex(cell: string, size: number): Buffer {
  if (cell.length !== 2 * size || /[^\da-f]/i.test(cell))
    throw new Error(`${quote(cell, 60)} is not ${2 * size} hexadecimal digits.`);
  return Buffer.from(cell, 'hex');
}

/** Turns a recording's cells into the bytes of parameters. A bit takes a byte, 0 or 1. */
export class CellReader {
  constructor(
    private readonly recording: Recording,
    private readonly numbers: NumberReader,
  ) {}

  /** Undefined for a cell with no value. */
  bytesOf(target: Target, cell: unknown, place: number): Buffer | undefined {
    const { info, range } = target;
    if (cell === undefined || cell === null || (cell === '' && !isText(info.dataType))) return undefined;
    const codec = elementCodec(info.dataType);
    if (!codec) {
      if (typeof cell === 'string' && !isText(info.dataType)) return bytesInHex(cell, byteLength(info));
      if (this.recording.guessedEncoding && typeof cell === 'string' && /\P{ASCII}/u.test(cell))
        throw new Error(`${quote(cell, 60)} is not Unicode; ${SAVE_AS_UTF8}.`);
      return encodeValue(info, cell);
    }
    const count = range?.length ?? info.numberOfElements;
    const elements = isList(cell) ? cell : count > 1 && typeof cell === 'string' ? this.listIn(cell) : [cell];
    if (elements.length !== count) throw new Error(`it needs ${count} elements, and has ${elements.length}.`);
    // The commas of a list leave only the point for its decimals, whatever the other cells have.
    const numbers = count > 1 ? new NumberReader(this.recording) : this.numbers;
    const one = { ...target, range: undefined };
    return Buffer.concat(elements.map((element) => elementBytes(one, codec, element, numbers, place)));
  }

  private listIn(cell: string): string[] {
    if (this.recording.separator === ';' && /^-?\d+,\d+$/.test(cell))
      throw new Error(`${quote(cell, 60)} may be two elements or one number. Give each element a column.`);
    return cell.replace(/^\[(.*)\]$/, '$1').split(',');
  }
}

function elementBytes(
  target: Target,
  codec: ElementCodec,
  cell: unknown,
  numbers: NumberReader,
  place: number,
): Buffer {
  const { info, tag } = target;
  if (info.dataType === DataType.BOOL || tag?.bit !== undefined) return Buffer.of(booleanOf(cell) ? 1 : 0);
  if (codec.range) {
    const digits = typeof cell === 'string' ? numbers.digits(cell, place) : cell;
    if (typeof digits === 'string' && /e\+?\d/i.test(digits))
      throw new Error(`${quote(digits, 60)} may have lost digits. Save the column as numbers with all their digits.`);
    // A tag's decimals can round a saturated sensor to just past the end of its type.
    const reading = typeof digits === 'string' ? Number(digits) : digits;
    const end =
      tag?.decimals === undefined ? undefined : codec.range.find((raw) => fromRaw(tag, Number(raw)) === reading);
    return end === undefined ? encodeFor(target, digits) : encodeValue(info, end);
  }
  const value = typeof cell === 'string' ? numbers.float(cell, place) : cell;
  if (typeof value !== 'number' || Number.isFinite(value)) return encodeFor(target, value);
  const bytes = Buffer.alloc(codec.size);
  codec.write(viewOf(bytes), 0, value / (tag?.scale ?? 1));
  return bytes;
}
