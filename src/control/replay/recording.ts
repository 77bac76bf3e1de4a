import { McxError } from '../../protocol/errors';
import { isRecord, own } from '../../support/collections';
import { describe } from '../../support/text';

export const MAX_COLUMNS = 100_000;

export interface RecordedRow {
  /** Its line in a file, or its number in a list, from 1. */
  readonly place: number;
  /** One for each column. */
  readonly cells: readonly unknown[];
}

/** A table of values in time, which can be read more than once. */
export interface Recording {
  readonly columns: readonly string[];
  /** What stood between the cells, if they are from a file. */
  readonly separator?: string;
  /** The bytes were not Unicode, so letters beyond ASCII may be wrong. */
  readonly guessedEncoding?: boolean;
  /** Undefined for a line that gives no row, so that a reader can pause among millions of those. */
  rows(): Generator<RecordedRow | undefined, void>;
  /** The error for a fault in one row, or in the whole. */
  refusal(cause: string, place?: number): McxError;
  close(): void;
}

/** Rows as `mcx-capture` and `mcx-subscribe` send them. A key may be missing from some. */
export function recordingOfRows(rows: readonly unknown[]): Recording {
  const refusal = (cause: string, place?: number): McxError =>
    new McxError('INVALID_VALUE', `Cannot replay ${place === undefined ? 'the rows' : `row ${place}`}: ${cause}`);
  const keys = new Set<string>();
  const records = Array.from(rows, (row, index) => {
    if (!isRecord(row)) throw refusal(`it is ${describe(row)}, not an object with a timestamp.`, index + 1);
    for (const key of Object.keys(row)) keys.add(key);
    if (keys.size > MAX_COLUMNS) throw refusal(`there are more than ${MAX_COLUMNS} columns.`);
    return row;
  });
  if (records.length === 0) throw refusal('there are none.');
  const columns = [...keys];
  return {
    columns,
    *rows() {
      for (const [index, row] of records.entries())
        yield { place: index + 1, cells: columns.map((key) => own(row, key)) };
    },
    refusal,
    close: () => undefined,
  };
}
