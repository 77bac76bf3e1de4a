import { distance } from 'fastest-levenshtein';
import { isList, isRecord } from './collections';
import type { JsonDocument, JsonPath } from './json-document';
import { describe, fold, nearest, quote } from './text';

/**
 * One object of a file written by hand. Keys match in any case, and flags and numbers may be quoted. A wrong value is
 * reported and read as missing, so that one pass finds every fault.
 */
export class Fields {
  private readonly values = new Map<string, { key: string; value: unknown }>();

  constructor(
    readonly document: JsonDocument,
    value: unknown,
    readonly path: JsonPath = [],
  ) {
    if (isRecord(value))
      for (const [key, each] of Object.entries(value)) this.values.set(fold(key), { key, value: each });
    else document.error(path, `This must be an object, not ${describe(value)}.`);
  }

  get keys(): string[] {
    return Array.from(this.values.values(), ({ key }) => key);
  }

  /** A key that looks like a slip of a known one is an error: leaving out a Gain would change what is written. */
  expectOnly(...known: string[]): this {
    for (const [folded, { key }] of this.values) {
      if (this.document.full) break;
      if (known.some((each) => fold(each) === folded) || /^(\$|_|\/\/|#|comment|description|version)/.test(folded))
        continue;
      const likely = nearest(key, known) ?? '';
      if (folded.length < 40 && distance(fold(likely), folded) <= 2) {
        this.document.error(this.at(key), `The key ${quote(key)} is unknown. Did you mean ${quote(likely)}?`, 'key');
      } else this.document.warn(this.at(key), `The key ${quote(key)} is unknown, and is not used.`, 'key');
    }
    return this;
  }

  at(key: string): JsonPath {
    return [...this.path, this.values.get(fold(key))?.key ?? key];
  }

  raw(key: string): unknown {
    return this.values.get(fold(key))?.value ?? undefined;
  }

  has(key: string): boolean {
    return this.raw(key) !== undefined;
  }

  require(...keys: string[]): this {
    for (const key of keys) if (!this.has(key)) this.document.error(this.path, `"${key}" is missing.`);
    return this;
  }

  text(key: string): string | undefined {
    const value = this.raw(key);
    return this.checked(key, typeof value === 'string' ? value : undefined, 'text');
  }

  number(key: string): number | undefined {
    return this.checked(key, this.numeric(key), 'a number');
  }

  whole(key: string, min: number, max: number): number | undefined {
    const value = this.numeric(key);
    const fits = value !== undefined && Number.isInteger(value) && value >= min && value <= max;
    return this.checked(key, fits ? value : undefined, `a whole number from ${min} to ${max}`);
  }

  flag(key: string): boolean | undefined {
    const word = this.word(key);
    return this.checked(
      key,
      ['true', '1'].includes(word) ? true : ['false', '0'].includes(word) ? false : undefined,
      'true or false',
    );
  }

  choice<Choice extends string>(key: string, choices: readonly Choice[]): Choice | undefined {
    const word = this.word(key);
    return this.checked(
      key,
      choices.find((choice) => fold(choice) === word),
      `one of ${choices.join(', ')}`,
    );
  }

  object(key: string): Fields | undefined {
    return this.has(key) ? new Fields(this.document, this.raw(key), this.at(key)) : undefined;
  }

  /** Reads a list of objects, or one object in its place, until the document takes no more faults. */
  list<T>(key: string, read: (item: Fields, position: number) => T): T[] {
    const [value, path] = [this.raw(key), this.at(key)];
    if (!isList(value)) return value === undefined ? [] : [read(new Fields(this.document, value, path), 0)];
    const results: T[] = [];
    for (let index = 0; index < value.length && !this.document.full; index++)
      results.push(read(new Fields(this.document, value[index], path.concat(index)), index));
    return results;
  }

  private word(key: string): string {
    const value = this.raw(key);
    return ['string', 'number', 'boolean'].includes(typeof value) ? fold(String(value)) : '';
  }

  private numeric(key: string): number | undefined {
    const word = this.word(key);
    return /^[+-]?[\d.]+(e[+-]?\d+)?$/.test(word) && Number.isFinite(Number(word)) ? Number(word) : undefined;
  }

  private checked<T>(key: string, result: T | undefined, rule: string): T | undefined {
    // A null is reported too: a Gain that was cleared is not a Gain of 1.
    const given = this.values.get(fold(key));
    if (result === undefined && given)
      this.document.error(this.at(key), `"${key}" must be ${rule}, not ${describe(given.value)}.`);
    return result;
  }
}
