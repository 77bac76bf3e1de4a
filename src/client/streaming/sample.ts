import type { Value } from '../../protocol/elements';
import type { Field } from '../../protocol/frames';
import { recordMaker, type RecordMaker } from '../../support/record-maker';

/** Where one subscribed value is found. `part` is the group, for a subscription that needs several. */
export interface Column {
  readonly key: string;
  readonly part: number;
  readonly field: Field;
}

export class SampleLayout {
  private makeRecord: RecordMaker | undefined;
  private doubleOffsets: Int32Array | undefined;
  private byKey: Map<string, Column> | undefined;

  /** `single` tells that one plain leaf was asked for, rather than a list or a pattern. */
  constructor(
    readonly columns: readonly Column[],
    readonly single: boolean,
  ) {}

  column(key: string): Column | undefined {
    return (this.byKey ??= new Map(this.columns.map((column) => [column.key, column]))).get(key);
  }

  /** Every value of one sample, by path. */
  read(views: readonly DataView[]): Record<string, Value> {
    const { columns } = this;
    // Between frames the caches go cold, and this table is read much sooner than 500 columns with their fields.
    const offsets = (this.doubleOffsets ??= Int32Array.from(columns, ({ field, part }) =>
      part === 0 && field.isOneDouble ? field.at : -1,
    ));
    const first = views[0] as DataView;
    const values = new Array<Value>(offsets.length);
    for (let index = 0; index < offsets.length; index++) {
      const at = offsets[index] as number;
      if (at >= 0) values[index] = first.getFloat64(at, true);
      else {
        const { field, part } = columns[index] as Column;
        values[index] = field.read(views[part] as DataView);
      }
    }
    return this.record(values);
  }

  /** A plain object of `values`, which are in the order of the columns. */
  record<T>(values: readonly T[]): Record<string, T> {
    return (this.makeRecord ??= recordMaker(this.columns.map(({ key }) => key)))(values);
  }

  /**
   * Like `record`, and empties `series`. A list that was filled over several turns may have turned old, and would then
   * keep its columns alive until a full collection, which they bring on several times a second.
   */
  takeRecord<T>(series: T[]): Record<string, T> {
    const record = this.record(series);
    (series as unknown[]).fill(undefined);
    return record;
  }
}

/** A subscription's values at one instant. Nothing is decoded until it is read, and it stays readable for ever. */
export interface Sample {
  /** Controller time in Unix milliseconds. */
  readonly timestamp: number;
  /** Frames lost since the sample before. */
  readonly missed: number;
  readonly layout: SampleLayout;
  readonly views: readonly DataView[];
  /** No frame: it tells that the values have stopped being current, and each reads as null. */
  readonly stale?: true;
}

export function readColumn(sample: Sample, column: Column): Value {
  return column.field.read(sample.views[column.part] as DataView);
}

/** Whether two samples of one layout hold the same bytes in a column. */
export function sameBytes(one: Sample, other: Sample, { part, field }: Column): boolean {
  const a = one.views[part] as DataView;
  const b = other.views[part] as DataView;
  // A frame's last member may be cut short.
  const declaredEnd = field.at + field.count * field.elementSize;
  const end = Math.min(declaredEnd, a.byteLength);
  if (end !== Math.min(declaredEnd, b.byteLength)) return false;
  let at = field.at;
  for (; at + 4 <= end; at += 4) if (a.getInt32(at) !== b.getInt32(at)) return false;
  for (; at < end; at++) if (a.getUint8(at) !== b.getUint8(at)) return false;
  return true;
}

export function readSample(sample: Sample): Record<string, Value> {
  return sample.layout.read(sample.views);
}

/**
 * For each path, its value in each of the samples, which share `layout`. It yields after each `bytesAtOnce` or so, for
 * a caller that must not hold the event loop.
 */
export function* readSeries(
  layout: SampleLayout,
  samples: readonly Sample[],
  bytesAtOnce: number,
): Generator<undefined, Record<string, Value[]>> {
  const viewsByPart = samples[0]?.views.map((_view, part) => samples.map(({ views }) => views[part] as DataView)) ?? [];
  const series = new Array<Value[]>(layout.columns.length);
  let index = 0;
  let bytes = 0;
  for (const { field, part } of layout.columns) {
    series[index++] = field.readEach(viewsByPart[part] ?? []);
    bytes += field.count * field.elementSize * samples.length;
    if (bytes < bytesAtOnce) continue;
    bytes = 0;
    yield;
  }
  // The object is made last: a large one turns old at the first collection, and would keep all that it holds alive.
  return layout.takeRecord(series);
}

export function sampleBytes(sample: Sample): number {
  let bytes = 0;
  for (const view of sample.views) bytes += view.byteLength;
  return bytes;
}
