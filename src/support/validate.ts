import * as z from 'zod';
import { isList, isRecord, keysOf } from './collections';
import { MAX_DIAGNOSTICS, type JsonDocument, type JsonPath } from './json-document';
import { describe, didYouMean, quote } from './text';

type Issue = z.core.$ZodIssue;
const KEY_SEPARATOR = ',';
const MAX_ISSUES = 5000;
/** An object with more keys than this is a table of names, and can lose some without a required key going missing. */
const MAX_FIXED_KEYS = 16;

/** An object that allows no other keys, and can name the nearest of its own. */
export function closedObject<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  // The known keys travel in the issue's message, since an issue does not keep its schema.
  return z.strictObject(shape, {
    error: (issue) => (issue.code === 'unrecognized_keys' ? keysOf(shape).join(KEY_SEPARATOR) : undefined),
  });
}

const typeNames: Record<string, string> = {
  string: 'text',
  array: 'a list',
  object: 'an object',
  record: 'an object',
  boolean: 'true or false',
  int: 'a whole number',
};
const typeName = (type: string): string => typeNames[type] ?? `a ${type}`;

/** The types that a value could have had, when its type is all that is wrong with it. */
function expectedTypes(issues: readonly Issue[]): string[] | undefined {
  const [issue] = issues;
  if (!issue || issue.path.length > 0) return undefined;
  if (issue.code === 'invalid_type') return [typeName(issue.expected)];
  if (issue.code !== 'invalid_union') return undefined;
  const options = issue.errors.map(expectedTypes);
  return options.includes(undefined) ? undefined : (options.flat() as string[]);
}

function report(document: JsonDocument, issue: Issue, base: JsonPath): void {
  if (document.full) return;
  const path = [...base, ...(issue.path as JsonPath)];
  const expected = expectedTypes([{ ...issue, path: [] }]);
  if (expected) {
    const missing = issue.input === undefined;
    const name = quote(String(path.at(-1) ?? ''));
    document.error(
      path,
      missing
        ? `${name} is missing.`
        : `This must be ${[...new Set(expected)].join(' or ')}, not ${describe(issue.input)}.`,
    );
  } else if (issue.code === 'invalid_union') {
    for (const inner of issue.errors.find((option) => !expectedTypes(option)) ?? []) report(document, inner, path);
  } else if (issue.code === 'unrecognized_keys') {
    for (const key of issue.keys.slice(0, MAX_DIAGNOSTICS)) {
      document.error(
        [...path, key],
        `The key ${quote(key)} is unknown.${didYouMean(key, issue.message.split(KEY_SEPARATOR))}`,
        'key',
      );
    }
  } else if (issue.code === 'invalid_value') {
    document.error(path, `This must be one of ${issue.values.join(', ')}, not ${describe(issue.input)}.`);
  } else if (issue.code === 'invalid_key') {
    document.error(path, issue.issues[0]?.message ?? issue.message, 'key');
  } else {
    document.error(path, issue.message);
  }
}

/** Undefined past MAX_ISSUES. Zod collects every issue, at a thousand times the size of the text that caused it. */
function parseBounded<T>(schema: z.ZodType<T>, value: unknown): z.ZodSafeParseResult<T> | undefined {
  let issues = 0;
  const count = (): undefined => {
    if (++issues > MAX_ISSUES) throw new RangeError('Too many issues.');
  };
  try {
    const result = schema.safeParse(value, { reportInput: true, error: count });
    // Some issues are only worded, and so counted, when the error is read.
    return (result.error?.issues.length ?? 0) > MAX_ISSUES ? undefined : result;
  } catch (error) {
    // Zod throws one of its own where it spreads a very long list of issues.
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** A copy whose lists and tables end once `room.left` values are taken. */
function beginningOf(value: unknown, room: { left: number }): unknown {
  room.left--;
  if (isList(value)) return value.flatMap((item) => (room.left > 0 ? [beginningOf(item, room)] : []));
  if (!isRecord(value)) return value;
  const entries = Object.entries(value);
  return Object.fromEntries(
    entries.flatMap(([key, item]) =>
      room.left > 0 || entries.length <= MAX_FIXED_KEYS ? [[key, beginningOf(item, room)]] : [],
    ),
  );
}

/** The first of too many issues, found by halving: a beginning of the value that has some, and few enough. */
function firstIssues(schema: z.ZodType, value: unknown): readonly Issue[] {
  let [clean, flooded] = [0, Infinity];
  while (flooded - clean > 1) {
    const size = flooded === Infinity ? clean * 2 + MAX_DIAGNOSTICS : Math.floor((clean + flooded) / 2);
    const result = parseBounded(schema, beginningOf(value, { left: size }));
    if (result?.error) return result.error.issues;
    if (result) clean = size;
    else flooded = size;
  }
  return [{ code: 'custom', path: [], message: 'It has too many mistakes to list.' }];
}

/** Checks a part of a document, which gets a diagnostic for each fault. Undefined when there was one. */
export function validate<T>(
  document: JsonDocument,
  schema: z.ZodType<T>,
  value: unknown,
  path: JsonPath = [],
): T | undefined {
  const result = parseBounded(schema, value);
  if (result?.success) return result.data;
  for (const issue of result?.error.issues ?? firstIssues(schema, value)) report(document, issue, path);
  return undefined;
}
