import { isList, isRecord } from '../support/collections';
import { describe, quote } from '../support/text';

export const MAX_TAGS = 50_000;
const MAX_TAG_NAME_LENGTH = 200;
export const TAG_FIELDS = ['name', 'path', 'bit', 'scale', 'offset', 'decimals', 'unit'] as const;
export type TagField = (typeof TAG_FIELDS)[number];

/** A name for a parameter, whose value is offset + scale × raw. */
export interface Tag {
  /** In its table, from 1. */
  readonly row: number;
  readonly name: string;
  readonly path: string;
  readonly bit?: number;
  readonly scale: number;
  readonly offset: number;
  readonly decimals?: number;
  readonly unit: string;
}

export interface TagProblem {
  readonly row: number;
  readonly field: TagField;
  /** It names the row. */
  readonly message: string;
}

export interface TagTable {
  /** A name whose row is wrong stands for its problem, and so does one that is used twice. */
  readonly byName: ReadonlyMap<string, Tag | TagProblem>;
  readonly problems: readonly TagProblem[];
}

export const withoutElements = (path: string): string => path.replace(/\[[\d\s.]+\]$/, '');

/** The valid tag that `path` names, with or without elements. */
export function tagIn(table: TagTable | undefined, path: string): Tag | undefined {
  const tag = table?.byName.get(withoutElements(path));
  return tag && !('message' in tag) ? tag : undefined;
}

export function tagProblem({ row, name }: Pick<Tag, 'row' | 'name'>, field: TagField, what: string): TagProblem {
  return { row, field, message: `Tag row ${row}${name === '' ? '' : ` (${quote(name)})`}: ${what}` };
}

const textIn = (value: unknown): string =>
  typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';
const isEmpty = (value: unknown): boolean =>
  value === undefined || value === null || (typeof value === 'string' && value.trim() === '');

function readTag(source: Record<string, unknown>, row: number): Tag | TagProblem {
  const [name, path] = [textIn(source.name), textIn(source.path)];
  const problem = (field: TagField, what: string): TagProblem => tagProblem({ row, name }, field, what);
  if (name === '') return problem('name', 'the name is blank.');
  if (name.length > MAX_TAG_NAME_LENGTH)
    return problem('name', `a name has at most ${MAX_TAG_NAME_LENGTH} characters.`);
  if (/[*[\]]|^root(\/|$)|^__proto__$/.test(name))
    return problem('name', 'a name cannot hold * [ or ], begin as a path does, or be __proto__.');
  if (path === '') return problem('path', 'the path is blank.');

  const numbers: Partial<Record<TagField, number>> = {};
  for (const [field, most] of [['bit', 63], ['scale'], ['offset'], ['decimals', 15]] as const) {
    if (isEmpty(source[field])) continue;
    const number = Number(textIn(source[field]) || NaN);
    const fits =
      most === undefined ? Number.isFinite(number) : Number.isInteger(number) && number >= 0 && number <= most;
    const rule = most === undefined ? 'a number with a decimal point' : `a whole number from 0 to ${most}`;
    if (!fits) return problem(field, `the ${field} must be ${rule}, not ${describe(source[field])}.`);
    numbers[field] = number;
  }
  const { bit, scale = 1, offset = 0, decimals } = numbers;
  if (scale === 0) return problem('scale', 'a scale of 0 would make every value the same.');
  if (bit !== undefined && (scale !== 1 || offset !== 0))
    return problem('bit', 'a bit cannot have a scale or an offset.');
  return { row, name, path, bit, scale, offset, decimals, unit: textIn(source.unit) };
}

/** Checks all that can be told without a controller. Numbers may be text, and blank rows are passed over. */
export function readTags(rows: unknown): TagTable {
  const byName = new Map<string, Tag | TagProblem>();
  if (!isList(rows) || rows.length > MAX_TAGS) {
    const message = `The tags must be a list of at most ${MAX_TAGS} rows.`;
    return { byName, problems: isEmpty(rows) ? [] : [{ row: 0, field: 'name', message }] };
  }
  const problems: TagProblem[] = [];
  rows.forEach((given, index) => {
    const source = isRecord(given) ? given : { path: given };
    if (TAG_FIELDS.every((field) => isEmpty(source[field]))) return;
    const [name, row] = [textIn(source.name), index + 1];
    const earlier = byName.get(name);
    const tag = earlier
      ? tagProblem({ row, name }, 'name', `row ${earlier.row} has this name too.`)
      : readTag(source, row);
    if ('message' in tag) problems.push(tag);
    if (name !== '') byName.set(name, tag);
  });
  return { byName, problems };
}
