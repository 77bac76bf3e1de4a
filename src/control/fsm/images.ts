import { valueOf, type Client } from '../../client/client';
import { Freshness } from '../../client/freshness';
import { readColumn } from '../../client/streaming/sample';
import { McxError, toMcxError } from '../../protocol/errors';
import { MAX_DIVIDER } from '../../protocol/limits';
import type { ParameterReading } from '../../protocol/messages';
import { valueTypeOf } from '../../protocol/tag-values';
import type { Target } from '../../protocol/tree';
import type { Clock } from '../../support/clock';
import { quote } from '../../support/text';
import type { Image } from './effects';
import { Feed, type FeedFrame, type FeedReader } from './feed';

/** A task may take a write only in its next cycle, and the slowest usual one has this period. */
const TASK_CYCLE_MS = 10;
const MAX_READ_MS = 500;

export interface ImageOptions {
  clock: Clock;
  cycleMs: number;
  /** By name. */
  paths: ReadonlyMap<string, string>;
  read: ReadonlySet<string>;
}

export interface ImageListener {
  frame(frame: Image): void;
  /** The machine is asleep, and a frame follows that it has to see. */
  stir(): void;
  /** `current` may have another answer now. */
  changed(): void;
  problem(error: McxError): void;
}

/** Gives a machine images from after its last write: frames where they are known to be that new, and else one read. */
export class Images {
  /** The signals whose paths the controller does not have. */
  readonly missing = new Set<string>();
  stale = false;
  private newest: Image;
  private readonly targets = new Map<string, Target>();
  private readonly blank: Image;
  private readonly stream: { feed: Feed; reader: FeedReader } | undefined;
  private freshness: Freshness | undefined;
  private asleep = false;
  /** The last frame, if it left the signals as they were. */
  private repeated: Image | undefined;
  private usable: Image | undefined;
  /** Frames from before this are older than a write's reply, or than a reading. */
  private floor = -Infinity;
  private reading: object | undefined;

  /** With no client, every signal is stale. */
  constructor(
    private readonly client: Client | undefined,
    private readonly options: ImageOptions,
    private readonly listener: ImageListener,
  ) {
    this.newest = this.blank = this.imageOf(-Infinity, 0, () => undefined);
    const paths = [...options.read].map((name) => options.paths.get(name) ?? '');
    this.stale = !client && paths.length > 0;
    if (!client || paths.length === 0) return;
    const feed = Feed.of(client, options.clock, Math.min(MAX_DIVIDER, Math.max(1, Math.round(options.cycleMs))));
    const reader: FeedReader = {
      paths,
      keys: () => [...this.targets.values()].map(({ key }) => key),
      frame: (frame, changed) => {
        const image = this.receive(frame);
        this.repeated = changed ? undefined : image;
        listener.frame(image);
      },
      stir: () => listener.stir(),
      paused: () => listener.changed(),
      problem: (error) => listener.problem(error),
    };
    this.stream = { feed, reader };
    feed.add(reader);
  }

  /** The newest that there is, whatever has been written since. */
  get latest(): Image {
    const slept = this.asleep && this.stream?.feed.last;
    return slept ? this.frameImage(slept) : this.newest;
  }

  /** Whether the machine goes by frames, and these repeat themselves. */
  get steady(): boolean {
    const { stream, repeated } = this;
    if (!stream) return true;
    return !!repeated && repeated.at === stream.feed.last?.at && repeated === this.recent() && !this.reading;
  }

  /** Leaves it to the feed to notice a change or a pause. */
  sleep(): void {
    this.asleep = true;
    this.freshness?.stop();
    this.stream?.feed.sleep(this.stream.reader);
  }

  /** Gives the last frame that was slept through. */
  wake(): Image | undefined {
    if (!this.stream) return undefined;
    const { feed, reader } = this.stream;
    const slept = this.asleep && feed.last;
    this.asleep = false;
    this.freshness = new Freshness(this.options.clock, () => feed.period, this.listener.changed.bind(this.listener));
    feed.wake(reader);
    return slept ? this.receive(slept) : undefined;
  }

  /** Undefined while one is on its way. Once the signals are stale, an image that lacks them all. */
  current(): Image | undefined {
    const { client, freshness } = this;
    if (!client || !freshness) return this.blank;
    const usable = this.recent();
    if (usable) {
      freshness.reset();
      this.stale = false;
      return usable;
    }
    const { state, error } = client.status;
    const connected = state === 'connected';
    if (connected && !this.reading) void this.read(client);
    if (connected ? !freshness.stale : state === 'connecting' && !error) return undefined;
    this.stale = true;
    return (this.newest = this.blank);
  }

  /** The machine's writes have been answered. It waits for an image even if stale, or writing would keep it blind. */
  written(): void {
    this.usable = this.reading = undefined;
    this.floor = this.options.clock.now();
    this.freshness?.reset();
  }

  connectionChanged(): void {
    this.written();
    this.newest = this.blank;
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
    this.stream?.feed.remove(this.stream.reader);
    this.freshness?.stop();
  }

  private recent(): Image | undefined {
    return this.usable && this.stream && this.stream.feed.timeLeft(this.usable.at) >= 0 ? this.usable : undefined;
  }

  private receive(frame: FeedFrame): Image {
    const image = this.frameImage(frame);
    if (!frame.dated) this.usable = undefined;
    else if (frame.at >= this.floor + TASK_CYCLE_MS) this.usable = image;
    if (frame.dated && frame.at >= this.newest.at) this.newest = image;
    return image;
  }

  private frameImage({ sample, at, dated }: FeedFrame): Image {
    return this.imageOf(at, dated ? TASK_CYCLE_MS : Infinity, ({ key }) => {
      const column = sample.layout.column(key);
      return column && (() => readColumn(sample, column));
    });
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
      if (this.stale && this.freshness) this.freshness.stale = true;
      return;
    }
    if (this.recent()) return;
    const readings = new Map(targets.map((target, index) => [target, results[index] as ParameterReading]));
    this.newest = this.usable = this.imageOf(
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
