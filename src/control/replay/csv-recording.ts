import { McxError } from '../../protocol/errors';
import { fold, messageOf, quote } from '../../support/text';
import { MAX_COLUMNS, type RecordedRow, type Recording } from './recording';
import { MAX_LINE_LENGTH, TextFile } from './text-file';

const MAX_TITLE_LINES = 20;
/** From one row to the next, which a single cycle of the simulator has to read. */
const MAX_LINES_BETWEEN = 10_000;
/** The time's column, and the separator after or before it. */
const HEADER = /^ *"? *time(?:stamp)?\s*?"? *([,;\t|])|([,;\t|]) *"? *time(?:stamp)? *"? *(?:\2|$)/i;

/** The cells of one row, or undefined while a quote is open. Spaces around a cell are not part of it. */
function cellsOf(text: string, separator: string): string[] | undefined {
  if (!text.includes('"')) return text.split(separator).map((cell) => cell.trim());
  const cells: string[] = [];
  for (let at = 0; at <= text.length;) {
    while (text[at] === ' ') at++;
    let quoted: string | undefined;
    if (text[at] === '"') {
      let close = text.indexOf('"', at + 1);
      while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
      if (close < 0) return undefined;
      quoted = text.slice(at + 1, close).replaceAll('""', '"');
      at = close + 1;
    }
    const next = text.indexOf(separator, at);
    const end = next < 0 ? text.length : next;
    const plain = text.slice(at, end).trim();
    if (quoted !== undefined && plain !== '') throw new Error(`${quote(plain, 60)} follows a closing quote.`);
    cells.push(quoted ?? plain);
    at = end + 1;
  }
  return cells;
}

/** Our downloads put an apostrophe before text that a spreadsheet would run as a formula. */
const unguarded = (cell: string): string => (/^'+[=+\-@\t\r]/.test(cell) ? cell.slice(1) : cell);

/** A CSV file, as Node-RED, the vendor's DataLogger or a spreadsheet writes it. */
export class CsvRecording implements Recording {
  readonly columns: readonly string[];
  readonly separator: string;
  readonly guessedEncoding: boolean;
  private readonly file: TextFile;
  private readonly headerLine: number;

  constructor(private readonly path: string) {
    let file: TextFile | undefined;
    try {
      this.file = file = new TextFile(path);
      this.guessedEncoding = file.encoding === 'windows-1252';
      [this.headerLine, this.separator] = this.findHeader();
      this.columns = this.header().map((name) => name.trim());
      if (this.columns.length > MAX_COLUMNS) throw new Error(`it has more than ${MAX_COLUMNS} columns.`);
    } catch (error) {
      file?.close();
      throw error instanceof McxError ? error : this.refusal(messageOf(error));
    }
  }

  *rows(): Generator<RecordedRow | undefined, void> {
    const { columns } = this;
    const named = columns.findLastIndex((name) => name !== '') + 1;
    let last = this.headerLine;
    for (const row of this.records()) {
      // A log that was begun again has its header again.
      if (!row || columns.every((name, index) => fold(name) === fold(row.cells[index] ?? ''))) {
        yield undefined;
        continue;
      }
      const { cells, place } = row;
      if (place - last > MAX_LINES_BETWEEN)
        throw this.refusal(`it is over ${MAX_LINES_BETWEEN} lines from the row before. Remove the blank lines.`, place);
      last = place;
      if (cells.length < named || cells.some((cell, index) => cell !== '' && !columns[index]))
        throw this.refusal(`its ${cells.length} cells do not match the ${named} names of the header.`, place);
      yield row;
    }
  }

  refusal(cause: string, line?: number): McxError {
    const where = quote(this.path) + (line === undefined ? '' : `, line ${line}`);
    return new McxError('INVALID_VALUE', `Cannot replay ${where}: ${cause}`);
  }

  close(): void {
    this.file.close();
  }

  private findHeader(): [line: number, separator: string] {
    let line = 0;
    for (const text of this.file.lines()) {
      if (++line > MAX_TITLE_LINES) break;
      const [, after, before] = HEADER.exec(text.replace(/ +/g, ' ')) ?? [];
      const separator = after ?? before;
      if (separator) return [line, separator];
    }
    throw new Error(
      `none of its first ${MAX_TITLE_LINES} lines is a header with a column "timestamp" (ms) or "time" (s) and another.`,
    );
  }

  private header(): string[] {
    for (const record of this.records()) if (record) return record.cells;
    return [];
  }

  /** One for each line from the header on. Undefined where it is blank, or its row goes on in the next. */
  private *records(): Generator<{ place: number; cells: string[] } | undefined, void> {
    let [line, place, open] = [0, 1, ''];
    try {
      for (const text of this.file.lines()) {
        if (++line >= this.headerLine) {
          // Only a quote that is not one of a pair can close a cell.
          const stillOpen = open !== '' && !text.replaceAll('""', '').includes('"');
          const cells = stillOpen ? undefined : cellsOf(open + text, this.separator);
          open = cells ? '' : `${open}${text}\n`;
          if (open.length > MAX_LINE_LENGTH) break;
          yield cells?.some((cell) => cell !== '') ? { place, cells: cells.map(unguarded) } : undefined;
        }
        if (open === '') place = line + 1;
      }
      if (open !== '') throw new Error('a quote is never closed.');
    } catch (error) {
      throw this.refusal(messageOf(error), place);
    }
  }
}
