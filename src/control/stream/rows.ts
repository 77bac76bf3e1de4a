import { readColumn, type Sample, type SampleLayout } from '../../client/streaming/sample';
import { recordMaker, type RecordMaker } from '../../support/record-maker';

export type Row = { timestamp: number } & Record<string, unknown>;

const makers = new WeakMap<SampleLayout, RecordMaker>();

/** One sample as `{timestamp, key: value, …}`. */
export function rowOf(sample: Sample): Row {
  const { layout, timestamp } = sample;
  let make = makers.get(layout);
  if (!make) makers.set(layout, (make = recordMaker(['timestamp', ...layout.columns.map(({ key }) => key)])));
  return make([timestamp, ...layout.columns.map((column) => readColumn(sample, column))]) as Row;
}
