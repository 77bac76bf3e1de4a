import Papa from 'papaparse';

const DELIMITERS = ['\t', ';', ','];
const looksLikePath = (cell: string): boolean => /^(root(\/|$)|\$\{)/.test(cell);

function rowsOf(text: string, delimiter: string): string[][] {
  const { data } = Papa.parse<string[]>(text, { delimiter, newline: '\n' });
  const clean = (cell: string): string =>
    cell
      .trim()
      .replace(/^"(.*)"$/, '$1')
      .replace(/^'(?=[=+\-@])/, '');
  return data.map((row) => row.map(clean)).filter((row) => row.some(Boolean));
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

/** The paths in plain lines or in CSV. `skipped` counts the rows after the first path that held none. */
export function parsePathList(given: string): { paths: string[]; skipped: number } {
  const text = given
    .replace(/^\uFEFF/, '')
    .replace(/\r\n?/g, '\n')
    .replace(/^sep=.\n/, '');
  const rows =
    DELIMITERS.map((delimiter) => rowsOf(text, delimiter)).find((each, index) =>
      divides(each, DELIMITERS[index] ?? ''),
    ) ?? rowsOf(text, '\0');
  const first = rows.findIndex((row) => row.some(looksLikePath));
  const column = rows[first - 1]?.findIndex((cell) => /^paths?$/i.test(cell)) ?? -1;
  const found = rows
    .slice(Math.max(first, 0))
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
