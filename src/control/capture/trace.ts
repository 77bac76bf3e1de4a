import { readColumn, type Column, type Sample } from '../../client/streaming/sample';

/** One signal, for a plot. Times are milliseconds from the trigger. Null stands where nothing can be drawn. */
export interface Trace {
  key: string;
  times: number[];
  values: (number | null)[];
}

const STRETCHES = 1000;

/** The first, lowest, highest and last of some values, and one that is no number. */
function landmarks(values: readonly number[]): number[] {
  const found = (value: number): number => values.indexOf(value);
  const finite = values.filter(Number.isFinite);
  const broken = values.findIndex((value) => !Number.isFinite(value));
  const indexes = new Set([0, found(Math.min(...finite)), found(Math.max(...finite)), broken, values.length - 1]);
  return [...indexes].filter((index) => index >= 0).sort((a, b) => a - b);
}

/** A long capture is thinned, but a pulse of one frame always shows. The line breaks where frames were lost. */
export function traceOf(samples: readonly Sample[], column: Column, triggerTime: number): Trace {
  const trace: Trace = { key: column.key, times: [], values: [] };
  const add = ({ timestamp }: Sample, value: number): void => {
    trace.times.push(timestamp - triggerTime);
    trace.values.push(Number.isFinite(value) ? value : null);
  };
  const size = Math.ceil(samples.length / STRETCHES);
  for (let first = 0; first < samples.length; first += size) {
    const stretch = samples.slice(first, first + size);
    const values = stretch.map((sample) => Number(readColumn(sample, column)));
    if (first > 0 && stretch.some(({ missed }) => missed > 0)) add(stretch[0] as Sample, NaN);
    for (const index of landmarks(values)) add(stretch[index] as Sample, values[index] as number);
  }
  return trace;
}
