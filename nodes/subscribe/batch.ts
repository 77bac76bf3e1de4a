import { readColumn, sampleBytes, type Sample, type SampleLayout } from '../../src/client/streaming/sample';
import type { Timer } from '../../src/support/clock';
import type { Message } from '../shared/host';
import type { Emitter, EmitterOptions } from './emitter';

/** A batch is sent early at either limit. */
const MAX_FRAMES = 100_000;
const MAX_BYTES = 32 * 1024 * 1024;

function batchMessage(layout: SampleLayout, samples: readonly Sample[]): Message {
  const values = Object.fromEntries(
    layout.columns.map((column) => [column.key, samples.map((sample) => readColumn(sample, column))]),
  );
  const timestamps = samples.map(({ timestamp }) => timestamp);
  const missed = samples.reduce((sum, sample) => sum + sample.missed, 0);
  const message: Message = { payload: { timestamps, values }, timestamp: timestamps.at(-1), missed };
  if (layout.single) message.topic = layout.columns[0]?.key;
  return message;
}

/** Every frame, gathered for an interval and decoded column by column. */
export function batchedFrames(options: EmitterOptions): Emitter {
  let samples: Sample[] = [];
  let bytes = 0;
  let timer: Timer | undefined;

  function flush(): void {
    const batch = samples;
    timer?.cancel();
    [samples, bytes, timer] = [[], 0, undefined];
    if (batch[0]) options.send(batchMessage(batch[0].layout, batch));
  }

  return {
    take(sample) {
      if (samples[0] && samples[0].layout !== sample.layout) flush();
      samples.push(sample);
      bytes += sampleBytes(sample);
      timer ??= options.clock.after(options.intervalMs, flush);
      if (samples.length >= MAX_FRAMES || bytes >= MAX_BYTES) flush();
    },
    stop: () => timer?.cancel(),
  };
}
