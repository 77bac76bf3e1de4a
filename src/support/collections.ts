export function chunk<T>(items: readonly T[], size: number): T[][] {
  const chunks: T[][] = [];
  for (let start = 0; start < items.length; start += size) chunks.push(items.slice(start, start + size));
  return chunks;
}

/** In order. An item larger than `maxBytes` gets a chunk of its own. */
export function chunkBySize<T>(
  items: Iterable<T>,
  bytesOf: (item: T) => number,
  maxBytes: number,
  maxItems = Infinity,
): T[][] {
  const chunks: T[][] = [];
  let bytes = 0;
  for (const item of items) {
    const [last, size] = [chunks.at(-1), bytesOf(item)];
    bytes += size;
    if (last && last.length < maxItems && bytes <= maxBytes) last.push(item);
    else {
      chunks.push([item]);
      bytes = size;
    }
  }
  return chunks;
}

/** True for a plain object from any realm. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

export function isList(value: unknown): value is unknown[] {
  return Array.isArray(value);
}

/** Looks up a key that came from outside, without reaching the prototype. */
export function own<T>(record: Readonly<Record<string, T>>, key: string): T | undefined {
  return Object.hasOwn(record, key) ? record[key] : undefined;
}

export function keysOf<T extends object>(record: T): (keyof T & string)[] {
  return Object.keys(record) as (keyof T & string)[];
}

/** The number-to-name direction of an enum. */
export function namesByNumber<Name extends string>(values: Record<Name, number>): ReadonlyMap<number, Name> {
  return new Map(keysOf(values).map((name) => [values[name], name]));
}
