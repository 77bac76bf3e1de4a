import { readColumn, readSample, type Sample } from '../../client/streaming/sample';
import type { Timer } from '../../support/clock';
import type { Emitter, EmitterOptions, StreamMessage } from './emitter';
import { Outbox } from './outbox';

function frameMessage(sample: Sample, missed: number): StreamMessage {
  const { timestamp, layout } = sample;
  const only = layout.single ? layout.columns[0] : undefined;
  const message: StreamMessage = only
    ? { topic: only.key, payload: readColumn(sample, only), timestamp, missed }
    : { payload: readSample(sample), timestamp, missed };
  if (sample.stale) message.stale = true;
  return message;
}

/** A message for each frame. */
export function everyFrame(options: EmitterOptions): Emitter {
  return new Outbox(options.clock, (sample, missed) => options.send(frameMessage(sample, missed)));
}

/** The newest frame, at most once an interval. The frames between are never decoded, and do not count as missed. */
export function latestFrame(options: EmitterOptions): Emitter {
  let newest: Sample | undefined;
  let missed = 0;
  let pause: Timer | undefined;

  function sendNewest(): void {
    pause = newest && options.clock.after(options.intervalMs, sendNewest);
    if (!newest) return;
    const message = frameMessage(newest, missed);
    [newest, missed] = [undefined, 0];
    options.send(message);
  }

  return {
    take(sample) {
      newest = sample;
      missed += sample.missed;
      if (sample.stale) pause?.cancel();
      if (sample.stale || !pause) sendNewest();
    },
    stop: () => pause?.cancel(),
  };
}
