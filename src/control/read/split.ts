import { SampleLayout, type Column } from '../../client/streaming/sample';
import { elementCodec, type Value } from '../../protocol/elements';
import { McxError } from '../../protocol/errors';

const MAX_SPLIT_KEYS = 100_000;
const RANGE = /\[\s*(\d+)\s*\.\.\s*\d+\s*\]$/;

/** Each key is a path to its element, so those of `name[2..4]` count from 2. */
function elementKeys(key: string, count: number): string[] {
  const range = RANGE.exec(key);
  const [name, first] = range ? [key.slice(0, range.index), Number(range[1])] : [key, 0];
  return Array.from({ length: count }, (_, index) => `${name}[${first + index}]`);
}

function refuseTooMany(counts: readonly number[]): void {
  const total = counts.reduce((sum, count) => sum + count, 0);
  if (total > MAX_SPLIT_KEYS)
    throw new McxError('INVALID_VALUE', `Splitting would make ${total} keys, and the limit is ${MAX_SPLIT_KEYS}.`);
}

/** Gives each element of an array a key of its own. */
export function splitValues(values: Record<string, Value>): Record<string, Value> {
  refuseTooMany(Object.values(values).map((value) => (Array.isArray(value) ? value.length : 1)));
  return Object.fromEntries(
    Object.entries(values).flatMap(([key, value]): [string, Value][] =>
      Array.isArray(value)
        ? elementKeys(key, value.length).map((each, index) => [each, value[index] as Value])
        : [[key, value]],
    ),
  );
}

const elementCount = ({ field }: Column): number => (elementCodec(field.dataType) ? field.count : 1);

/** The same for a stream, where no array is then ever made. */
export function splitLayout(layout: SampleLayout): SampleLayout {
  if (layout.columns.every((column) => elementCount(column) <= 1)) return layout;
  refuseTooMany(layout.columns.map(elementCount));
  const columns = layout.columns.flatMap((column) => {
    const { key, part, field } = column;
    if (elementCount(column) <= 1) return [column];
    return elementKeys(key, field.count).map((each, index) => ({ key: each, part, field: field.element(index) }));
  });
  // An element may also have been asked for by itself.
  return new SampleLayout([...new Map(columns.map((column) => [column.key, column])).values()], false);
}
