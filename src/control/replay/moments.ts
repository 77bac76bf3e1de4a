import { describe, messageOf, quote } from '../../support/text';
import { CellReader } from './cells';
import type { Columns } from './columns';
import { NumberReader } from './numbers';
import type { Recording } from './recording';

/** One row, ready to play. */
export interface Moment {
  /** Since the first row. */
  readonly atUs: number;
  /** One for each played column. Undefined keeps the value before. */
  readonly values: readonly (Buffer | undefined)[];
}

const LOST_DIGITS =
  'If a spreadsheet has dropped digits, save the original again with this column as a number with 6 decimals.';

/** Throws at the first row that cannot be read rightly. Undefined for a line that gives no row. */
export function* momentsOf(recording: Recording, { time, played }: Columns): Generator<Moment | undefined, void> {
  const numbers = new NumberReader(recording);
  const reader = new CellReader(recording, numbers);
  let first: number | undefined;
  let last = -Infinity;
  for (const row of recording.rows()) {
    if (!row) {
      yield undefined;
      continue;
    }
    const { place, cells } = row;
    let column = time.index;
    let moment: Moment;
    try {
      const cell = cells[column];
      const now = typeof cell === 'string' ? numbers.float(cell, place) : cell;
      if (typeof now !== 'number' || !Number.isFinite(now)) throw new Error(`${describe(cell)} is not a time.`);
      if (now === last) throw new Error(`${describe(cell)} is the time of the row before too. ${LOST_DIGITS}`);
      if (now < last) throw new Error(`${describe(cell)} is earlier than the row before.`);
      first ??= now;
      last = now;
      const values = played.map(({ index, target }) => reader.bytesOf(target, cells[(column = index)], place));
      moment = { atUs: (now - first) * time.unitUs, values };
    } catch (error) {
      throw recording.refusal(`column ${quote(recording.columns[column] ?? '')}: ${messageOf(error)}`, place);
    }
    yield moment;
  }
  if (first === undefined) throw recording.refusal('it has no rows.');
  numbers.requireCertainty();
}
