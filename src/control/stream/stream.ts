import type { Client } from '../../client/client';
import type { Sample, SampleLayout } from '../../client/streaming/sample';
import type { Subscription } from '../../client/streaming/subscription';
import { McxError, toMcxError } from '../../protocol/errors';
import type { Timer } from '../../support/clock';
import { splitLayout } from '../read/split';
import { Batcher } from './batch';
import { changedValues } from './changes';
import type { Emitter, EmitterOptions, StreamMessage } from './emitter';
import { FirstValues } from './first-values';
import { everyFrame, latestFrame } from './frames';
import { StaleWatch } from './stale-watch';

export const emitters = {
  frames: everyFrame,
  changes: changedValues,
  latest: latestFrame,
  batch: (options: EmitterOptions): Emitter => new Batcher(options),
};

const LOSS_SHOWN_MS = 3000;
/** Up to this divider the first frame comes about as soon as a reading would. */
const MAX_PROMPT_DIVIDER = 100;

export interface StreamOptions {
  mode: keyof typeof emitters;
  divider: number;
  group: string;
  intervalMs: number;
  deadband: number;
  shape: EmitterOptions['shape'];
  split: boolean;
  announceStale: boolean;
}

export interface StreamHealth {
  /** Frames lost of late. It returns to 0 after a while with no loss. */
  missed: number;
  /** How many of the things asked for are not streaming. */
  problems: number;
}

export interface StreamListener {
  message(message: StreamMessage): void;
  health(health: StreamHealth): void;
  problem(error: McxError): void;
}

/** Passes samples on with their arrays split. A layout that is too large for that is reported once, and passes none. */
export function splitting(
  pass: (sample: Sample) => void,
  problem: (error: McxError) => void,
): (sample: Sample) => void {
  let whole: SampleLayout | undefined;
  let layout: SampleLayout | undefined;
  return (sample) => {
    if (sample.layout !== whole) {
      [whole, layout] = [sample.layout, undefined];
      try {
        layout = splitLayout(whole);
      } catch (error) {
        problem(toMcxError(error));
      }
    }
    if (layout) pass({ ...sample, layout });
  };
}

/** One subscription at a time, as messages in the way of one mode. */
export class Stream {
  private active: { paths: string; subscription: Subscription; stages: ({ stop(): void } | undefined)[] } | undefined;
  private problems = 0;
  private missed = 0;
  private lossShown: Timer | undefined;

  constructor(
    private readonly client: Client,
    private readonly options: StreamOptions,
    private readonly listener: StreamListener,
  ) {}

  /** Replaces any other subscription. Asking for the same paths again changes nothing. */
  subscribe(paths: string | readonly string[]): void {
    if (this.active?.paths === JSON.stringify(paths)) return;
    const { mode, divider, group, intervalMs, deadband, shape, split, announceStale } = this.options;
    if (mode === 'batch' && shape === 'rows' && [paths].flat().includes('timestamp'))
      throw new McxError('INVALID_VALUE', 'A row has its time under "timestamp", so give that tag another name.');
    const emitter = emitters[mode]({
      clock: this.client.options.clock,
      intervalMs,
      deadband,
      shape,
      send: (message) => this.send(message),
    });
    const problem = (error: McxError): void => this.listener.problem(error);
    const emit = (sample: Sample): void => (watch ?? emitter).take(sample);
    const take = split ? splitting(emit, problem) : emit;
    const first =
      mode === 'changes' && divider > MAX_PROMPT_DIVIDER ? new FirstValues(this.client, take, problem) : undefined;
    const subscription = this.client.subscribe(
      { paths, divider, group },
      {
        sample: first ? (sample) => first.frame(sample) : take,
        resolved: (targets) => void first?.read(targets),
        problem,
        troubled: (count) => {
          this.problems = count;
          this.tellHealth();
        },
      },
    );
    const watch: StaleWatch | undefined = announceStale
      ? new StaleWatch(this.client, { paths, period: () => subscription.period }, (sample) => emitter.take(sample))
      : undefined;
    this.unsubscribe();
    this.active = { paths: JSON.stringify(paths), subscription, stages: [emitter, first, watch] };
  }

  unsubscribe(): void {
    this.active?.subscription.close();
    for (const stage of this.active?.stages ?? []) stage?.stop();
    this.lossShown?.cancel();
    this.active = undefined;
    this.problems = this.missed = 0;
    this.tellHealth();
  }

  private send(message: StreamMessage): void {
    const { missed } = message;
    this.listener.message(message);
    if (missed === 0) return;
    this.missed += missed;
    this.lossShown?.cancel();
    this.lossShown = this.client.options.clock.after(LOSS_SHOWN_MS, () => {
      this.missed = 0;
      this.tellHealth();
    });
    this.tellHealth();
  }

  private tellHealth(): void {
    this.listener.health({ missed: this.missed, problems: this.problems });
  }
}
