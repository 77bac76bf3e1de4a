import { valueOf, type Client } from '../../client/client';
import { Freshness } from '../../client/freshness';
import { readColumn, type Sample } from '../../client/streaming/sample';
import type { Subscription } from '../../client/streaming/subscription';
import { McxError, toMcxError } from '../../protocol/errors';
import { MAX_DIVIDER } from '../../protocol/limits';
import type { ParameterReading } from '../../protocol/messages';
import { valueTypeOf } from '../../protocol/tag-values';
import type { Target } from '../../protocol/tree';
import type { Clock } from '../../support/clock';
import { quote } from '../../support/text';
import type { Image } from './effects';

/** A task may take a write only in its next cycle, and the slowest usual one has this period. */
const TASK_CYCLE_MS = 10;
const MIN_PAUSE_MS = 50;
const PAUSE_PERIODS = 3;
const MAX_READ_MS = 500;
/** Clocks drift and are set, so the least delay is that of the last one or two such spans. */
const DELAY_SPAN_MS = 10_000;

export interface ImageOptions {
  clock: Clock;
  cycleMs: number;
  /** By name. */
  paths: ReadonlyMap<string, string>;
  read: ReadonlySet<string>;
}

export interface ImageListener {
  frame(frame: Image): void;
  /** `current` may have another answer now. */
  changed(): void;
  problem(error: McxError): void;
}

/** Gives a machine images from after its last write: frames where they are known to be that new, and else one read. */
export class Images {
  /** The signals whose paths the controller does not have. */
  readonly missing = new Set<string>();
  stale = false;
  /** The newest that there is, whatever has been written since. */
  latest: Image;
  private readonly targets = new Map<string, Target>();
  private readonly blank: Image;
  private readonly stream: { subscription: Subscription; freshness: Freshness } | undefined;
  private usable: Image | undefined;
  /** Frames from before this are older than a write's reply, or than a reading. */
  private floor = -Infinity;
  private reading: object | undefined;
  private delays = { span: 0, least: Infinity, before: Infinity };

  /** With no client, every signal is stale. */
  constructor(
    private readonly client: Client | undefined,
    private readonly options: ImageOptions,
    private readonly listener: ImageListener,
  ) {
    this.latest = this.blank = this.imageOf(-Infinity, 0, () => undefined);
    const paths = [...options.read].map((name) => options.paths.get(name) ?? '');
    this.stale = !client && paths.length > 0;
    if (!client || paths.length === 0) return;
    const subscription = client.subscribe(
      { paths, divider: Math.min(MAX_DIVIDER, Math.max(1, Math.round(options.cycleMs))) },
      { sample: (sample) => this.receive(sample), problem: (error) => listener.problem(error) },
    );
    const freshness = new Freshness(options.clock, () => subscription.period, listener.changed.bind(listener));
    this.stream = { subscription, freshness };
  }

  /** Undefined while one is on its way. Once the signals are stale, an image that lacks them all. */
  current(): Image | undefined {
    const { client, stream } = this;
    if (!client || !stream) return this.blank;
    const usable = this.recent();
    if (usable) {
      stream.freshness.reset();
      this.stale = false;
      return usable;
    }
    const { state, error } = client.status;
    const connected = state === 'connected';
    if (connected && !this.reading) void this.read(client);
    if (connected ? !stream.freshness.stale : state === 'connecting' && !error) return undefined;
    this.stale = true;
    return (this.latest = this.blank);
  }

  /** The machine's writes have been answered. It waits for an image even if stale, or writing would keep it blind. */
  written(): void {
    this.usable = this.reading = undefined;
    this.floor = this.options.clock.now();
    this.stream?.freshness.reset();
  }

  connectionChanged(): void {
    this.written();
    this.latest = this.blank;
    this.delays = { span: 0, least: Infinity, before: Infinity };
    this.missing.clear();
    this.targets.clear();
    const tree = this.client?.tree;
    for (const [name, path] of tree ? this.options.paths : []) {
      const isRead = this.options.read.has(name);
      try {
        const target = tree?.leaf(path);
        if (target && isRead) this.targets.set(name, target);
      } catch (error) {
        this.missing.add(name);
        // The subscription reports the paths that it cannot find at all.
        if (!isRead || tree?.match(path).length) this.listener.problem(toMcxError(error));
      }
    }
  }

  close(): void {
    this.reading = undefined;
    this.stream?.subscription.close();
    this.stream?.freshness.stop();
  }

  private recent(): Image | undefined {
    const pauseMs = Math.max(MIN_PAUSE_MS, PAUSE_PERIODS * (this.stream?.subscription.period ?? 0));
    return this.usable && this.options.clock.now() - this.usable.at <= pauseMs ? this.usable : undefined;
  }

  private receive(sample: Sample): void {
    const before = Math.min(this.delays.least, this.delays.before);
    const delay = this.leastDelay(sample.timestamp);
    const at = sample.timestamp + delay;
    // While each frame is less late than the last, their age is unknown: a backlog is draining, or a simulator runs fast.
    const dated = before - delay <= (this.stream?.subscription.period ?? 0) / 2;
    const frame = this.imageOf(at, dated ? TASK_CYCLE_MS : Infinity, ({ key }) => {
      const column = sample.layout.column(key);
      return column && (() => readColumn(sample, column));
    });
    if (!dated) this.usable = undefined;
    else if (at >= this.floor + TASK_CYCLE_MS) this.usable = frame;
    if (dated && at >= this.latest.at) this.latest = frame;
    this.listener.frame(frame);
  }

  /** From the controller's stamp to the frame's arrival, with the difference between the two clocks. */
  private leastDelay(timestamp: number): number {
    const now = this.options.clock.now();
    const span = Math.floor(now / DELAY_SPAN_MS);
    if (span !== this.delays.span) this.delays = { span, least: Infinity, before: this.delays.least };
    this.delays.least = Math.min(this.delays.least, now - timestamp);
    return Math.min(this.delays.least, this.delays.before);
  }

  /** The scheduler merges the reads of all machines into one list. */
  private async read(client: Client): Promise<void> {
    const { clock } = this.options;
    const [turn, asked, targets] = [(this.reading = {}), clock.now(), [...this.targets.values()]];
    const results = await client.read(targets).catch(() => undefined);
    if (this.reading !== turn) return;
    this.reading = undefined;
    const now = clock.now();
    if (!results || results.some((each) => each instanceof McxError) || now - asked > MAX_READ_MS) {
      if (this.stale && this.stream) this.stream.freshness.stale = true;
      return;
    }
    if (this.recent()) return;
    const readings = new Map(targets.map((target, index) => [target, results[index] as ParameterReading]));
    this.latest = this.usable = this.imageOf(
      now,
      now - asked,
      (target) => () => valueOf(target, readings.get(target) as ParameterReading),
    );
    this.floor = now;
    this.listener.changed();
  }

  private imageOf(at: number, spanMs: number, readerOf: (target: Target) => (() => unknown) | undefined): Image {
    const reader = (name: string): (() => unknown) | undefined => {
      const target = this.targets.get(name);
      return target && readerOf(target);
    };
    const lack = (name: string): McxError =>
      this.missing.has(name)
        ? new McxError('WRONG_PARAMETER_PATH', `the controller does not have the signal ${quote(name)}`)
        : new McxError('NOT_CONNECTED', `the signal ${quote(name)} is stale`);
    return {
      at,
      spanMs,
      lacks: (name) => (reader(name) ? undefined : lack(name)),
      read: (name) => reader(name)?.(),
      typeOf: (name) => {
        const target = this.targets.get(name);
        return target && valueTypeOf(target);
      },
    };
  }
}
