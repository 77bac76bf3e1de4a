import type { Value } from '../../protocol/elements';
import type { Field } from '../../protocol/frames';

/** Where one subscribed value is found. `part` is the group, for a subscription that needs several. */
export interface Column {
  readonly key: string;
  readonly part: number;
  readonly field: Field;
}

export interface SampleLayout {
  readonly columns: readonly Column[];
  /** One plain leaf was asked for, rather than a list or a pattern. */
  readonly single: boolean;
}

/** A subscription's values at one instant. Nothing is decoded until it is read, and it stays readable for ever. */
export interface Sample {
  /** Controller time in Unix milliseconds. */
  readonly timestamp: number;
  /** Frames lost since the sample before. */
  readonly missed: number;
  readonly layout: SampleLayout;
  readonly views: readonly DataView[];
}

export function readColumn(sample: Sample, column: Column): Value {
  return column.field.read(sample.views[column.part] as DataView);
}

export function readSample(sample: Sample): Record<string, Value> {
  return Object.fromEntries(sample.layout.columns.map((column) => [column.key, readColumn(sample, column)]));
}

export function sampleBytes(sample: Sample): number {
  let bytes = 0;
  for (const view of sample.views) bytes += view.byteLength;
  return bytes;
}
