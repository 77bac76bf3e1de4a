import type { Client } from '../../client/client';
import { Freshness } from '../../client/freshness';
import { readColumn, type Sample } from '../../client/streaming/sample';
import type { Subscription } from '../../client/streaming/subscription';
import type { Value } from '../../protocol/elements';
import { McxError } from '../../protocol/errors';
import type { Target } from '../../protocol/tree';
import type { Unsubscribe } from '../../support/signal';
import { InTurns } from '../stream/in-turns';
import type { Row } from '../stream/rows';
import { shapes } from '../stream/shapes';
import { splitting } from '../stream/stream';
import { leastDivider, MAX_BYTES, MAX_FRAMES, MAX_VALUES, type Window } from './limits';
import { Take, type Shot } from './take';
import { edgeTest, triggerProblem, type TriggerRule } from './trigger';

export interface RecorderOptions extends Window {
  paths: readonly string[];
  divider: number;
  trigger?: TriggerRule;
}

/** Fields that a trigger hands on to its capture. */
export type Cause = Record<string, unknown>;
export type Capture = Shot<Cause> & { rows: Row[]; ignored: number };

export interface RecorderState {
  phase: 'waiting' | 'armed' | 'capturing';
  captures: number;
  /** How many of the things asked for do not work. */
  problems: number;
}

export interface RecorderListener {
  capture(capture: Capture): void;
  state(state: RecorderState): void;
  problem(error: McxError): void;
}

function checkOptions(options: RecorderOptions, paths: readonly string[]): void {
  const refuse = (message: string): McxError => new McxError('INVALID_VALUE', message);
  if (paths.length === 0) throw refuse('There is nothing to capture. Add a path.');
  if (paths.includes('timestamp')) throw refuse('A row has its time under "timestamp", so give that tag another name.');
  const least = leastDivider(options);
  if (options.divider < least)
    throw refuse(`A capture holds at most ${MAX_FRAMES} frames. Shorten the window, or raise the divider to ${least}.`);
}

function* decoded(shot: Shot<Cause>, ignored: number): Generator<undefined, Capture> {
  return { ...shot, ignored, rows: yield* shapes.rows((shot.samples[0] as Sample).layout, shot.samples) };
}

/** An oscilloscope's single shot, which arms again by itself. */
export class Recorder {
  /** Undecoded, since the flow may change the rows that it was sent. */
  last: Shot<Cause> | undefined;
  private take: Take<Cause> | undefined;
  /** The next frame begins a new take. Until then the old one can still be captured. */
  private broken = true;
  private flowing = false;
  private usableTrigger: TriggerRule | undefined;
  private isEdge: ((value: Value) => boolean) | undefined;
  private triggerValue: Value | undefined;
  private ignored = 0;
  private captures = 0;
  private notStreaming = 0;
  private readonly decoding: InTurns<Capture>;
  private readonly subscription: Subscription;
  private readonly freshness: Freshness;
  private readonly stopListening: Unsubscribe;

  constructor(
    client: Client,
    private readonly options: RecorderOptions,
    private readonly listener: RecorderListener,
  ) {
    const { trigger, divider } = options;
    const paths = trigger ? [...options.paths, trigger.path] : options.paths;
    checkOptions(options, paths);
    const problem = (error: McxError): void => listener.problem(error);
    const record = splitting((sample) => this.record(sample), problem);
    this.decoding = new InTurns((capture) => listener.capture(capture));
    // In a group of its own, the frames hold nobody else's values, and keep their layout through deploys.
    this.subscription = client.subscribe(
      { paths, divider, exclusive: true },
      {
        sample: (sample) => {
          const column = this.usableTrigger && sample.layout.column(this.usableTrigger.path);
          this.triggerValue = column && readColumn(sample, column);
          record(sample);
        },
        resolved: (targets) => this.resolved(targets),
        problem,
        troubled: (count) => {
          this.notStreaming = count;
          this.tellState();
        },
      },
    );
    const period = (): number => this.subscription.period;
    this.freshness = new Freshness(client.options.clock, period, () => this.framesStopped());
    this.stopListening = client.onStatus(({ state }) => state !== 'connected' && this.framesStopped());
  }

  /** Triggers at the newest frame. In an outage, that gives what led up to it. */
  trigger(cause: Cause): void {
    const fired = this.take?.trigger(cause);
    if (!fired && !this.flowing)
      throw new McxError('NOT_CONNECTED', 'No frames are coming, so there is nothing new to capture.');
    if (!fired) this.ignored++;
    if (this.flowing) this.tellState();
    else this.framesStopped();
  }

  stop(): void {
    this.subscription.close();
    this.freshness.stop();
    this.decoding.stop();
    this.stopListening();
  }

  private resolved(targets: readonly Target[]): void {
    this.framesStopped();
    this.broken = true;
    const { trigger } = this.options;
    const target = targets.find(({ key }) => key === trigger?.path);
    const problem = trigger && triggerProblem(trigger, target);
    this.usableTrigger = problem ? undefined : trigger;
    // Under the path as its subject, it is not told where the subscription has already said what is wrong.
    if (problem) this.subscription.problem(trigger.path, problem);
  }

  private record(sample: Sample): void {
    // A silence that lost nothing, such as a paused simulator's, breaks nothing.
    if (!this.flowing && sample.missed > 0) this.broken = true;
    const take = !this.broken && this.take?.continuesWith(sample) ? this.take : this.newTake(sample);
    take.add(sample);
    this.freshness.reset();
    if (!this.flowing) {
      this.flowing = true;
      this.tellState();
    }
    if (this.triggerValue !== undefined && this.isEdge?.(this.triggerValue))
      this.trigger({ topic: this.usableTrigger?.path });
  }

  /** The trigger starts anew too: nobody saw when a value changed during a break. */
  private newTake(first: Sample): Take<Cause> {
    this.take?.close('outage');
    this.broken = false;
    this.isEdge = this.usableTrigger && edgeTest(this.usableTrigger);
    const listener = {
      period: (): number => this.subscription.period,
      shot: (shot: Shot<Cause>): void => this.send(shot),
      full: (frames: number): void => this.tellFull(frames),
    };
    return (this.take = new Take(this.options, listener, first, this.take ? 'outage' : 'start'));
  }

  private framesStopped(): void {
    this.flowing = false;
    this.take?.close('outage');
    this.tellState();
  }

  private send(shot: Shot<Cause>): void {
    const { ignored } = this;
    [this.last, this.ignored] = [shot, 0];
    this.captures++;
    this.decoding.start(decoded(shot, ignored));
    this.tellState();
  }

  private tellFull(frames: number): void {
    const limits = `${MAX_FRAMES} frames, ${MAX_BYTES / 2 ** 20} MiB and ${MAX_VALUES} values`;
    const message = `Only ${frames} frames of these paths fit in a capture, so captures are cut short. The limits are ${limits}. Choose fewer paths, a shorter window or a larger divider.`;
    this.listener.problem(new McxError('INVALID_VALUE', message));
  }

  private tellState(): void {
    const armed = this.take?.capturing ? 'capturing' : 'armed';
    this.listener.state({
      phase: this.flowing ? armed : 'waiting',
      captures: this.captures,
      problems: this.notStreaming,
    });
  }
}
