import { readSeries, sampleBytes, type Sample, type SampleLayout } from '../../client/streaming/sample';
import { rowOf, type Row } from './rows';
import { readTypedSeries } from './typed-columns';

/** About a millisecond's work. A larger batch is decoded over several turns of the event loop. */
const BYTES_A_TURN = 512 * 1024;

/** Makes a batch's payload, and yields wherever the event loop should have a turn. */
type Shape = (layout: SampleLayout, samples: readonly Sample[]) => Generator<undefined, unknown>;

export const shapes = {
  *columns(layout, samples) {
    const values = yield* readSeries(layout, samples, BYTES_A_TURN);
    return { timestamps: samples.map(({ timestamp }) => timestamp), values };
  },

  *rows(_layout, samples) {
    const rows: Row[] = [];
    let bytes = 0;
    for (const sample of samples) {
      rows.push(rowOf(sample));
      bytes += sampleBytes(sample);
      // A row costs several times as much as its values would in columns.
      if (bytes < BYTES_A_TURN / 8) continue;
      bytes = 0;
      yield;
    }
    return rows;
  },

  *typed(layout, samples) {
    const values = yield* readTypedSeries(layout, samples, BYTES_A_TURN);
    return { timestamps: Float64Array.from(samples, ({ timestamp }) => timestamp), values };
  },
} satisfies Record<string, Shape>;
