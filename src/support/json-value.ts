import { printParseErrorCode, visit, type ParseErrorCode } from 'jsonc-parser';
import type { JsonPath } from './json-places';
import { quote } from './text';

const MAX_JSON_DEPTH = 64;

/** The fault that ends the reading, since later ones mostly follow from it. */
export class UnreadableJson extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

function explainSyntax(error: ParseErrorCode, found: string): string {
  const what = printParseErrorCode(error)
    .replace(/(?<=.)[A-Z]/g, ' $&')
    .toLowerCase();
  const hint = /^[“”„‘’']/.test(found)
    ? ' Use straight double quotes.'
    : /^(true|false)$/i.test(found)
      ? ' Write true and false in lower case.'
      : '';
  return `This is not valid JSON: ${what}${found === '' ? '' : ` at ${quote(found, 30)}`}.${hint}`;
}

type Open = { items: unknown[] } | { record: Record<string, unknown>; key: string; seen: Set<string> };

/** Reads JSON with comments and trailing commas in one pass. An integer too large for a number becomes a string. */
export function readJsonValue(
  text: string,
  fold: (key: string) => string,
  badKey: (offset: number, path: JsonPath, message: string) => void,
): unknown {
  const open: Open[] = [];
  let result: unknown;
  const add = (value: unknown): void => {
    const parent = open[open.length - 1];
    if (!parent) result = value;
    else if ('items' in parent) parent.items.push(value);
    else if (parent.key !== '__proto__') parent.record[parent.key] = value;
  };
  const begin = (container: Open, offset: number): void => {
    // The parser recurses.
    if (open.push(container) > MAX_JSON_DEPTH)
      throw new UnreadableJson(`It nests deeper than ${MAX_JSON_DEPTH} levels.`, offset);
  };
  const end = (): void => {
    const closed = open.pop() as Open;
    // The copy has no spare room, which a list that grew has.
    add('items' in closed ? closed.items.slice() : closed.record);
  };
  visit(
    text,
    {
      onArrayBegin: (offset) => begin({ items: [] }, offset),
      onObjectBegin: (offset) => begin({ record: {}, key: '', seen: new Set() }, offset),
      onArrayEnd: end,
      onObjectEnd: end,
      onObjectProperty: (key, offset, _length, _line, _column, path) => {
        const parent = open[open.length - 1] as Extract<Open, { key: string }>;
        const folded = fold(key);
        if (parent.seen.has(folded)) badKey(offset, [...path(), key], `The key ${quote(key)} stands twice.`);
        if (key === '__proto__') badKey(offset, [...path(), key], 'The key "__proto__" is not allowed.');
        parent.seen.add(folded);
        parent.key = key;
      },
      onLiteralValue: (value: unknown, offset, length) => {
        const large = typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;
        const written = large ? text.slice(offset, offset + length) : '';
        add(large && /^-?\d+$/.test(written) ? written : value);
      },
      onError: (error, offset, length) => {
        throw new UnreadableJson(explainSyntax(error, text.slice(offset, offset + length)), offset);
      },
    },
    { allowTrailingComma: true },
  );
  return result;
}
