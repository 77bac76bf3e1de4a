import Papa from 'papaparse';

const DELIMITERS = ['\t', ';', ','];
const looksLikePath = (cell: string): boolean => /^(root(\/|$)|\$\{)/.test(cell) && !cell.includes('\n');
const isPathHeading = (cell: string): boolean => /^paths?$/i.test(cell);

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
  const clean = (cell: string): string =>
    cell
      .trim()
      .replace(/^"(.*)"$/, '$1')
      .replace(/^'(?=[=+\-@])/, '');
  const rows = data.map((row) => row.map(clean)).filter((row) => row.some(Boolean));
  return { delimiter, rows, badQuoteAt: errors.find(({ type }) => type === 'Quotes')?.index };
}

/** Paths may hold commas, so a comma divides only where a header, or every line alike, says that it does. */
function divides(rows: readonly string[][], delimiter: string): boolean {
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

/** The paths in plain lines or in CSV. */
export function parsePathList(given: string): PathList {
  const text = given
    .replace(/^\uFEFF/, '')
    .replace(/\r\n?/g, '\n')
    .replace(/^sep=.(?=\n)/, '');
  const tables = DELIMITERS.map((delimiter) => tableOf(text, delimiter)).sort(likelierFirst);
  const { rows, badQuoteAt } =
    tables.find((table) => divides(table.rows, table.delimiter)) ??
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
  const quotes = (cell: unknown): boolean => /[;\t]/.test(String(cell));
  if (format === 'lines') return `${Papa.unparse(rows, { newline: '\n', quotes })}\n`;
  // The mark makes Excel read it as UTF-8, and no cell can run as a formula there.
  return `\uFEFF${Papa.unparse([['path'], ...rows], { quotes, escapeFormulae: true })}\r\n`;
}
