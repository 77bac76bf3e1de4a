import Papa from 'papaparse';
import { TAG_FIELDS, type TagField } from '../../../src/protocol/tags';
import { csvFile, DELIMITERS, plainLines, unguarded } from '../../kit/editor/path-csv';
import { cellText, cellValue, NUMBER_FIELDS, type TagRow } from './tag-rows';

export interface TagCsvFault {
  fault: 'noHeader' | 'twoColumns' | 'badQuote' | 'extraCells' | 'ambiguous';
  line: number;
  value: string;
}

interface Line {
  number: number;
  cells: string[];
  badQuote: boolean;
}

type Mark = '.' | ',';

const OTHER_HEADINGS = new Map<string, TagField>([
  ['tag', 'name'],
  ['tagname', 'name'],
  ['units', 'unit'],
]);
/** "1,000" is a thousand in one country and one in the next. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const NUMBER_WITH: Record<Mark, RegExp> = {
  '.': /^[+-]?(\d*|[1-9]\d{0,2}([,\s'’]\d{3})+)(\.\d+)?(e[+-]?\d+)?$/i,
  ',': /^[+-]?(\d*|[1-9]\d{0,2}([.\s'’]\d{3})+)(,\d+)?(e[+-]?\d+)?$/i,
};

function fieldOf(heading: string): TagField | undefined {
  const word = heading.toLowerCase().replace(/[\s_-]/g, '');
  return TAG_FIELDS.find((field) => field === word) ?? OTHER_HEADINGS.get(word);
}

const isHeader = ({ cells }: Line): boolean =>
  cells.some((cell) => fieldOf(cell) === 'path') && cells.some((cell) => fieldOf(cell) === 'name');

function linesOf(text: string, delimiter: string): Line[] {
  const { data, errors } = Papa.parse<string[]>(text, { delimiter, newline: '\n' });
  const badRows = new Set(errors.filter(({ type }) => type === 'Quotes').map(({ row }) => row));
  let next = 1;
  return data.map((cells, index) => {
    const number = next;
    next += cells.join('').split('\n').length;
    // A quote after a space is not one to the parser.
    const clean = (cell: string): string =>
      unguarded(
        cell
          .replaceAll('\u00A0', ' ')
          .trimEnd()
          .replace(/^\s+"(.*)"$/, '$1')
          .trim(),
      );
    return { number, cells: cells.map(clean), badQuote: badRows.has(index) };
  });
}

/** The decimal marks with which `text` is a number. */
const marksOf = (text: string): Mark[] => (['.', ','] as const).filter((mark) => NUMBER_WITH[mark].test(text));

/** The one decimal mark that a file's numbers show. Failing any, commas between the cells speak for a point. */
function markOfFile(numbers: readonly string[], delimiter: string): Mark | undefined {
  const shown = new Set(numbers.map(marksOf).flatMap((marks) => (marks.length === 1 ? marks : [])));
  if (shown.size > 0) return shown.size === 1 ? [...shown][0] : undefined;
  return delimiter === ',' && !numbers.some((text) => text.includes(',')) ? '.' : undefined;
}

/** With a decimal point and nothing between the thousands. Undefined where that cannot be told. */
function plainNumber(text: string, fileMark: Mark | undefined): string | undefined {
  if (AMBIGUOUS.test(text) && !fileMark) return undefined;
  const mark = AMBIGUOUS.test(text) ? fileMark : marksOf(text)[0];
  return mark ? text.replace(/[.,\s'’]/g, (each) => (each === mark ? '.' : '')) : text;
}

function readTable(header: Line, body: readonly Line[], delimiter: string): ReturnType<typeof parseTagCsv> {
  const fields = header.cells.map(fieldOf);
  const twice = fields.find((field, column) => field && fields.indexOf(field) < column);
  if (twice) return { fault: 'twoColumns', line: header.number, value: twice };
  const isNumber = fields.map((field) => field !== undefined && NUMBER_FIELDS.includes(field));
  const withMinus = (cell: string): string => cell.replace('\u2212', '-');
  const numbers = body.flatMap(({ cells }) => cells.filter((_cell, column) => isNumber[column]).map(withMinus));
  const mark = markOfFile(numbers, delimiter);
  const width = header.cells.findLastIndex(Boolean) + 1;
  const rows: TagRow[] = [];
  for (const { number: line, cells } of body) {
    // An unquoted decimal comma moves the cells after it, and the one that it pushes out may be empty.
    if (cells.length > header.cells.length || cells.slice(width).some(Boolean))
      return { fault: 'extraCells', line, value: '' };
    const row: TagRow = {};
    for (const [column, cell] of cells.entries()) {
      const field = fields[column];
      if (!field || cell === '') continue;
      const text = isNumber[column] ? plainNumber(withMinus(cell), mark) : cell;
      if (text === undefined) return { fault: 'ambiguous', line, value: cell };
      row[field] = cellValue(field, text);
    }
    rows.push(row);
  }
  return {
    rows,
    columns: fields.filter((field) => field !== undefined),
    ignored: header.cells.filter((heading, column) => heading !== '' && !fields[column]),
  };
}

/** The rows under a header, and the headings that name no field. The rows are not judged here: the table does that. */
export function parseTagCsv(given: string): { rows: TagRow[]; columns: TagField[]; ignored: string[] } | TagCsvFault {
  const text = plainLines(given);
  for (const delimiter of DELIMITERS) {
    const lines = linesOf(text, delimiter);
    const start = lines.findIndex(isHeader);
    if (start < 0) continue;
    const body = lines
      .slice(start + 1)
      .filter((line) => line.badQuote || (line.cells.some(Boolean) && !isHeader(line)));
    const broken = body.find(({ badQuote }) => badQuote);
    if (broken) return { fault: 'badQuote', line: broken.number, value: '' };
    if (body.length > 0) return readTable(lines[start] as Line, body, delimiter);
  }
  return { fault: 'noHeader', line: 1, value: '' };
}

export function formatTagCsv(rows: readonly TagRow[]): string {
  return csvFile([TAG_FIELDS, ...rows.map((row) => TAG_FIELDS.map((field) => cellValue(field, cellText(row, field))))]);
}
