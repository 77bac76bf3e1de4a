import { readTags, TAG_FIELDS, type Tag, type TagField, type TagProblem } from '../../../src/protocol/tags';
import { isList, isRecord } from '../../../src/support/collections';

/** A row as it is saved. It may be wrong, and may have keys that the table does not show. */
export type TagRow = Record<string, unknown>;

export const NUMBER_FIELDS: readonly TagField[] = ['bit', 'scale', 'offset', 'decimals'];

/** Node-RED fills these in at deploy. */
export const isVariable = (value: unknown): boolean => typeof value === 'string' && /^\$[{(].+[})]$/.test(value);

export function cellText(row: TagRow, field: TagField): string {
  const value = row[field] ?? '';
  return typeof value === 'string' ? value.trim() : JSON.stringify(value);
}

/** What is no number stays text, so that it is there to be corrected. */
export function cellValue(field: TagField, text: string): string | number {
  return NUMBER_FIELDS.includes(field) && text !== '' && Number.isFinite(Number(text)) ? Number(text) : text;
}

export function withCell(row: TagRow, field: TagField, text: string): TagRow {
  const changed = { ...row, [field]: cellValue(field, text) };
  return Object.fromEntries(Object.entries(changed).filter(([, value]) => value !== ''));
}

export const isBlankRow = (row: TagRow): boolean => TAG_FIELDS.every((field) => cellText(row, field) === '');

export function rowsOf(saved: unknown): TagRow[] {
  return isList(saved) ? saved.map((row) => (isRecord(row) ? row : { path: row })) : [];
}

/** What is wrong without a controller, and the tags that are left to check against one. */
export function judgeRows(rows: readonly TagRow[]): { problems: readonly TagProblem[]; tags: Tag[] } {
  const withoutVariables = (row: TagRow): TagRow =>
    NUMBER_FIELDS.reduce((rest, field) => (isVariable(rest[field]) ? withCell(rest, field, '') : rest), row);
  const { byName, problems } = readTags(rows.map(withoutVariables));
  return { problems, tags: [...byName.values()].filter((tag): tag is Tag => 'path' in tag && !isVariable(tag.path)) };
}

/**
 * An imported row updates the one with its name, in the columns that were imported: a file of units must not take the
 * scales away. A name that comes twice stays twice, to show as an error.
 */
export function mergeRows(rows: readonly TagRow[], imported: readonly TagRow[], columns: readonly string[]): TagRow[] {
  const merged = rows.filter((row) => !isBlankRow(row));
  const places = new Map(merged.map((row, index) => [cellText(row, 'name'), index]));
  places.delete('');
  for (const row of imported) {
    const name = cellText(row, 'name');
    const place = places.get(name) ?? merged.length;
    const kept = Object.entries(merged[place] ?? {}).filter(([key]) => !columns.includes(key));
    merged[place] = { ...row, ...Object.fromEntries(kept) };
    places.delete(name);
  }
  return merged;
}

export function rowMatcher(search: string): (row: TagRow) => boolean {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length === 0) return () => true;
  return (row) => {
    const text = `${cellText(row, 'name')} ${cellText(row, 'path')} ${cellText(row, 'unit')}`.toLowerCase();
    return words.every((word) => text.includes(word));
  };
}
