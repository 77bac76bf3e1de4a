import type { Client } from '../../client/client';
import type { Sample } from '../../client/streaming/sample';
import type { Subscription } from '../../client/streaming/subscription';
import type { McxError } from '../../protocol/errors';
import type { Timer } from '../../support/clock';
import { Batcher } from './batch';
import { changedValues } from './changes';
import type { Emitter, EmitterOptions, StreamMessage } from './emitter';
import { FirstValues } from './first-values';
import { everyFrame, latestFrame } from './frames';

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

/** One subscription at a time, as messages in the way of one mode. */
export class Stream {
  private active: { paths: string; subscription: Subscription; emitter: Emitter; first?: FirstValues } | undefined;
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
    const { mode, divider, group, intervalMs, deadband } = this.options;
    const emitter = emitters[mode]({
      clock: this.client.options.clock,
      intervalMs,
      deadband,
      send: (message) => this.send(message),
    });
    const take = (sample: Sample): void => emitter.take(sample);
    const problem = (error: McxError): void => this.listener.problem(error);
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
    this.unsubscribe();
    this.active = { paths: JSON.stringify(paths), subscription, emitter, first };
  }

  unsubscribe(): void {
    this.active?.subscription.close();
    this.active?.emitter.stop();
    this.active?.first?.stop();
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
