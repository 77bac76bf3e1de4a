import Papa from 'papaparse';

export const DELIMITERS = ['\t', ';', ','];
const beginsAsPath = (cell: string): boolean => /^(root(\/|$)|\$\{)/.test(cell) && !cell.includes('\n');
const isPathHeading = (cell: string): boolean => /^paths?$/i.test(cell);
const holdsDelimiter = (cell: unknown): boolean => /[;\t]/.test(String(cell));
/** Undoes what `csvFile` does to text that looks like a formula. */
export const unguarded = (cell: string): string => cell.replace(/^'(?='*[=+\-@\t\r])/, '');

export interface PathList {
  paths: string[];
  /** Rows that held no path, other than a header and what stands above it. */
  skipped: number;
  /** Where a quote is left open. It would swallow the rows after it, so there are then no paths. */
  badQuoteLine?: number;
}

interface Table {
  delimiter: string;
  rows: string[][];
  badQuoteAt?: number;
}

function tableOf(text: string, delimiter: string): Table {
  const { data, errors } = Papa.parse<string[]>(text, { delimiter, newline: '\n' });
  const clean = (cell: string): string => unguarded(cell.trim().replace(/^"(.*)"$/, '$1'));
  const rows = data.map((row) => row.map(clean)).filter((row) => row.some(Boolean));
  return { delimiter, rows, badQuoteAt: errors.find(({ type }) => type === 'Quotes')?.index };
}

/** Paths may hold commas, so a comma divides only where a header, or every line alike, says that it does. */
function divides(rows: readonly string[][], delimiter: string, looksLikePath: (cell: string) => boolean): boolean {
  if (!rows.some((row) => row.length > 1)) return false;
  if (delimiter === '\t') return true;
  const hasHeader = rows.some((row) => row.length > 1 && !row.some(looksLikePath));
  const onlyPaths = rows.every((row) => row.length === 1 || row.every((cell) => cell === '' || looksLikePath(cell)));
  const body = rows.filter((row) => row.some(looksLikePath));
  return hasHeader || onlyPaths || (body.length > 1 && body.every((row) => row.length === body[0]?.length));
}

/**
 * A cell may hold another delimiter. The right one sets a path heading apart; failing that it divides the most rows,
 * and then it cuts through the fewest quoted cells.
 */
function likelierFirst(a: Table, b: Table): number {
  const divided = ({ rows }: Table): string[][] => rows.filter((row) => row.length > 1);
  const headed = (table: Table): number => Number(divided(table).some((row) => row.some(isPathHeading)));
  const strayQuotes = ({ rows }: Table): number => rows.flat().filter((cell) => cell.includes('"')).length;
  return headed(b) - headed(a) || divided(b).length - divided(a).length || strayQuotes(a) - strayQuotes(b);
}

/** Without a byte-order mark or Excel's `sep=`, and with one kind of line end. */
export function plainLines(text: string): string {
  return text
    .replace(/^\uFEFF/, '')
    .replace(/\r\n?/g, '\n')
    .replace(/^sep=.(?=\n)/, '');
}

/** The mark makes Excel read it as UTF-8, and no text can run as a formula there. */
export function csvFile(rows: readonly (readonly (string | number | bigint | boolean)[])[]): string {
  return `\uFEFF${Papa.unparse([...rows], { quotes: holdsDelimiter, escapeFormulae: /^'*[=+\-@\t\r]/ })}\r\n`;
}

/** The paths and tags in plain lines or in CSV. */
export function parsePathList(given: string, isTag: (cell: string) => boolean = () => false): PathList {
  const looksLikePath = (cell: string): boolean => beginsAsPath(cell) || isTag(cell);
  const text = plainLines(given);
  const tables = DELIMITERS.map((delimiter) => tableOf(text, delimiter)).sort(likelierFirst);
  const { rows, badQuoteAt } =
    tables.find((table) => divides(table.rows, table.delimiter, looksLikePath)) ??
    // The rows that an open quote swallowed might have shown that its delimiter divides.
    tables.find((table) => table.badQuoteAt !== undefined && table.rows.some((row) => row.length > 1)) ??
    tableOf(text, '\0');
  if (badQuoteAt !== undefined)
    return { paths: [], skipped: 0, badQuoteLine: text.slice(0, badQuoteAt).split('\n').length };
  const first = rows.findIndex((row) => row.some(looksLikePath));
  const header = rows.slice(0, Math.max(first, 0)).findLastIndex((row) => row.some(isPathHeading));
  const column = rows[header]?.findIndex(isPathHeading) ?? -1;
  const found = rows
    .slice(header + 1)
    .map((row) => (column < 0 ? row : row.slice(column, column + 1)).filter(looksLikePath));
  return { paths: [...new Set(found.flat())], skipped: found.filter((paths) => paths.length === 0).length };
}

export function formatPathList(paths: readonly string[], format: 'csv' | 'lines'): string {
  const rows = paths.map((path) => [path]);
  if (format === 'csv') return csvFile([['path'], ...rows]);
  return `${Papa.unparse(rows, { newline: '\n', quotes: holdsDelimiter })}\n`;
}
