import { sampleBytes, type Sample } from '../../client/streaming/sample';
import type { Timer } from '../../support/clock';
import type { Emitter, EmitterOptions, StreamMessage } from './emitter';
import { FrameStore } from './frame-store';
import { InTurns } from './in-turns';
import { shapes } from './shapes';

/** A batch is sent early at either limit. */
const MAX_FRAMES = 100_000;
const MAX_BYTES = 32 * 1024 * 1024;

function* batchMessage(
  shape: EmitterOptions['shape'],
  samples: readonly Sample[],
): Generator<undefined, StreamMessage> {
  const { layout, timestamp, stale } = samples.at(-1) as Sample;
  const payload = yield* shapes[shape](layout, samples);
  const message: StreamMessage = { payload, timestamp, missed: samples.reduce((sum, { missed }) => sum + missed, 0) };
  if (layout.single) message.topic = layout.columns[0]?.key;
  if (stale) message.stale = true;
  return message;
}

/** Every frame, gathered for an interval and then decoded in one shape. */
export class Batcher implements Emitter {
  private samples: Sample[] = [];
  private bytes = 0;
  private filling = new FrameStore();
  private draining = new FrameStore();
  private timer: Timer | undefined;
  private readonly decoding = new InTurns<StreamMessage>((message) => this.options.send(message));

  constructor(private readonly options: EmitterOptions) {}

  take(sample: Sample): void {
    if (this.samples[0] && this.samples[0].layout !== sample.layout) this.flush();
    this.samples.push(this.filling.keep(sample));
    this.bytes += sampleBytes(sample);
    this.timer ??= this.options.clock.after(this.options.intervalMs, () => this.flush());
    if (sample.stale || this.samples.length >= MAX_FRAMES || this.bytes >= MAX_BYTES) this.flush();
  }

  stop(): void {
    this.timer?.cancel();
    this.decoding.stop();
  }

  private flush(): void {
    const { samples } = this;
    this.timer?.cancel();
    [this.samples, this.bytes, this.timer] = [[], 0, undefined];
    // The last batch still reads the store that is about to be filled.
    this.decoding.finish();
    [this.filling, this.draining] = [this.draining, this.filling];
    this.filling.reuse();
    if (samples[0]) this.decoding.start(batchMessage(this.options.shape, samples));
  }
}
