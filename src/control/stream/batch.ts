import { readSeries, sampleBytes, type Sample, type SampleLayout } from '../../client/streaming/sample';
import type { Timer } from '../../support/clock';
import type { Emitter, EmitterOptions, StreamMessage } from './emitter';
import { FrameStore } from './frame-store';

/** A batch is sent early at either limit. */
const MAX_FRAMES = 100_000;
const MAX_BYTES = 32 * 1024 * 1024;
/** About a millisecond's work. A larger batch is decoded over several turns of the event loop. */
const BYTES_A_TURN = 512 * 1024;

function* batchMessage(layout: SampleLayout, samples: readonly Sample[]): Generator<undefined, StreamMessage> {
  const values = yield* readSeries(layout, samples, BYTES_A_TURN);
  const timestamps = samples.map(({ timestamp }) => timestamp);
  const missed = samples.reduce((sum, sample) => sum + sample.missed, 0);
  const message: StreamMessage = { payload: { timestamps, values }, timestamp: timestamps.at(-1), missed };
  if (layout.single) message.topic = layout.columns[0]?.key;
  return message;
}

/** Every frame, gathered for an interval and decoded column by column. */
export class Batcher implements Emitter {
  private samples: Sample[] = [];
  private bytes = 0;
  private filling = new FrameStore();
  private draining = new FrameStore();
  private timer: Timer | undefined;
  private decoding: Generator<undefined, StreamMessage> | undefined;

  constructor(private readonly options: EmitterOptions) {}

  take(sample: Sample): void {
    if (this.samples[0] && this.samples[0].layout !== sample.layout) this.flush();
    this.samples.push(this.filling.keep(sample));
    this.bytes += sampleBytes(sample);
    this.timer ??= this.options.clock.after(this.options.intervalMs, () => this.flush());
    if (this.samples.length >= MAX_FRAMES || this.bytes >= MAX_BYTES) this.flush();
  }

  stop(): void {
    this.timer?.cancel();
    this.decoding = undefined;
  }

  private flush(): void {
    const { samples } = this;
    this.timer?.cancel();
    [this.samples, this.bytes, this.timer] = [[], 0, undefined];
    // Finishing the last batch first keeps the order, and never holds more than two.
    while (this.decoding) this.decodeSome();
    [this.filling, this.draining] = [this.draining, this.filling];
    this.filling.reuse();
    this.decoding = samples[0] && batchMessage(samples[0].layout, samples);
    this.decodeInTurns();
  }

  private decodeInTurns(): void {
    const { decoding } = this;
    this.decodeSome();
    if (this.decoding) setImmediate(() => this.decoding === decoding && this.decodeInTurns());
  }

  private decodeSome(): void {
    const step = this.decoding?.next();
    if (!step?.done) return;
    this.decoding = undefined;
    this.options.send(step.value);
  }
}
