import * as z from 'zod';
import { keysOf } from './collections';
import { MAX_DIAGNOSTICS, type JsonDocument, type JsonPath } from './json-document';
import { describe, didYouMean, quote } from './text';

type Issue = z.core.$ZodIssue;
const KEY_SEPARATOR = ',';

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

/** Checks a part of a document, which gets a diagnostic for each fault. Undefined when there was one. */
export function validate<T>(
  document: JsonDocument,
  schema: z.ZodType<T>,
  value: unknown,
  path: JsonPath = [],
): T | undefined {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  for (const issue of result.error.issues) report(document, issue, path);
  return undefined;
}
