import type { Client } from '../../client/client';
import { GROUP_FAILURE } from '../../client/streaming/binding';
import { sameBytes, type Column, type Sample } from '../../client/streaming/sample';
import type { Subscription } from '../../client/streaming/subscription';
import type { McxError } from '../../protocol/errors';
import type { Clock, Timer } from '../../support/clock';
import type { Unsubscribe } from '../../support/signal';

const MIN_PAUSE_MS = 50;
const PAUSE_PERIODS = 3;
/** Clocks drift and are set, so the least delay is that of the last one or two such spans. */
const DELAY_SPAN_MS = 10_000;

export interface FeedFrame {
  readonly sample: Sample;
  /** It was taken no later than this, by our clock. */
  readonly at: number;
  /** False where it may be much older than that. */
  readonly dated: boolean;
}

export interface FeedReader {
  readonly paths: readonly string[];
  /** Of its signals' columns. */
  keys(): string[];
  /** `changed` tells that it may differ from the last frame in one of the reader's signals. */
  frame(frame: FeedFrame, changed: boolean): void;
  /** It is asleep, and a frame follows that it has to see. */
  stir(): void;
  /** It is asleep, and the frames have paused. */
  paused(): void;
  problem(error: McxError): void;
}

const feeds = new WeakMap<Client, Map<number, Feed>>();

/**
 * The one subscription of a connection's machines with the same cycle. It dates and compares each frame once. A reader
 * may sleep through the frames that are on time and leave its signals as they were.
 */
export class Feed {
  last: FeedFrame | undefined;
  private readonly readers = new Set<FeedReader>();
  private readonly asleep = new Set<FeedReader>();
  /** The readers that have a column in the frames, and are not asleep. */
  private awake = new Set<FeedReader>();
  private columns: { column: Column; readers: FeedReader[] }[] = [];
  private current: Subscription | undefined;
  /** Takes over with its first frame, so that machines come and go without costing the others one. */
  private next: Subscription | undefined;
  /** The readers that only `next` is for. */
  private readonly joining = new Set<FeedReader>();
  private delays = { span: 0, least: Infinity, before: Infinity };
  private pauseTimer: Timer | undefined;
  private readonly stopListening: Unsubscribe;

  static of(client: Client, clock: Clock, divider: number): Feed {
    const byDivider = feeds.get(client) ?? new Map<number, Feed>();
    const feed = byDivider.get(divider) ?? new Feed(client, clock, divider);
    feeds.set(client, byDivider.set(divider, feed));
    return feed;
  }

  private constructor(
    private readonly client: Client,
    private readonly clock: Clock,
    private readonly divider: number,
  ) {
    this.stopListening = client.onStatus(() => (this.delays = { span: 0, least: Infinity, before: Infinity }));
  }

  get period(): number {
    return this.current?.period ?? this.divider;
  }

  /** For how much longer an image from that time serves. */
  timeLeft(at: number): number {
    return at + Math.max(MIN_PAUSE_MS, PAUSE_PERIODS * this.period) - this.clock.now();
  }

  add(reader: FeedReader): void {
    this.readers.add(reader);
    this.joining.add(reader);
    this.resubscribe();
  }

  remove(reader: FeedReader): void {
    if (!this.readers.has(reader)) return;
    for (const set of [this.readers, this.joining, this.asleep, this.awake]) set.delete(reader);
    if (this.readers.size > 0) this.resubscribe();
    else this.close();
  }

  sleep(reader: FeedReader): void {
    if (this.awake.delete(reader)) this.asleep.add(reader);
    if (!this.pauseTimer) this.watchForPause();
  }

  wake(reader: FeedReader): void {
    if (this.asleep.delete(reader)) this.awake.add(reader);
  }

  private close(): void {
    for (const subscription of [this.current, this.next]) subscription?.close();
    this.pauseTimer?.cancel();
    this.stopListening();
    feeds.get(this.client)?.delete(this.divider);
  }

  private resubscribe(): void {
    this.next?.close();
    const paths = [...new Set([...this.readers].flatMap((reader) => reader.paths))];
    const subscription: Subscription = this.client.subscribe(
      { paths, divider: this.divider },
      {
        sample: (sample) => {
          if (subscription === this.current || this.takeOver(sample)) this.receive(sample);
        },
        problem: (error, subject) => {
          for (const reader of this.readers) {
            const isServed = this.joining.has(reader) === (subscription === this.next);
            if (isServed && [GROUP_FAILURE, ...reader.paths, ...reader.keys()].includes(subject)) reader.problem(error);
          }
        },
      },
    );
    this.next = subscription;
  }

  /** False for a frame that the old subscription has brought already. */
  private takeOver({ timestamp }: Sample): boolean {
    this.current?.close();
    [this.current, this.next] = [this.next, undefined];
    this.joining.clear();
    return timestamp > (this.last?.sample.timestamp ?? -Infinity);
  }

  private receive(sample: Sample): void {
    const frame = this.date(sample);
    const before = this.last?.sample;
    const changed = new Set<FeedReader>();
    const isSameLayout = sample.layout === before?.layout;
    if (!isSameLayout || !frame.dated || this.timeLeft(frame.at) < 0) for (const reader of this.asleep) reader.stir();
    if (!isSameLayout) this.lookUpColumns(sample);
    for (const { column, readers } of this.columns) {
      if (!isSameLayout || !sameBytes(before, sample, column)) for (const reader of readers) changed.add(reader);
    }
    for (const reader of changed) if (this.asleep.has(reader)) reader.stir();
    this.last = frame;
    for (const reader of [...this.awake]) reader.frame(frame, changed.has(reader));
  }

  private lookUpColumns({ layout }: Sample): void {
    const readersOf = new Map<Column, FeedReader[]>();
    for (const reader of this.readers) {
      for (const key of this.joining.has(reader) ? [] : reader.keys()) {
        const column = layout.column(key);
        if (column) readersOf.set(column, [...(readersOf.get(column) ?? []), reader]);
      }
    }
    this.columns = [...readersOf].map(([column, readers]) => ({ column, readers }));
    this.awake = new Set([...readersOf.values()].flat());
  }

  /** Goes by the least delay from the controller's stamp to a frame's arrival, which holds the clocks' difference. */
  private date(sample: Sample): FeedFrame {
    const now = this.clock.now();
    const before = Math.min(this.delays.least, this.delays.before);
    const span = Math.floor(now / DELAY_SPAN_MS);
    if (span !== this.delays.span) this.delays = { span, least: Infinity, before: this.delays.least };
    this.delays.least = Math.min(this.delays.least, now - sample.timestamp);
    const delay = Math.min(this.delays.least, this.delays.before);
    // While each frame is less late than the last, their age is unknown: a backlog is draining, or a simulator runs fast.
    return { sample, at: sample.timestamp + delay, dated: before - delay <= this.period / 2 };
  }

  private watchForPause(): void {
    const left = this.timeLeft(this.last?.at ?? -Infinity);
    const goesOn = left >= 0 && this.asleep.size > 0;
    this.pauseTimer = goesOn ? this.clock.after(left + 1, () => this.watchForPause()) : undefined;
    if (!goesOn) for (const reader of [...this.asleep]) reader.paused();
  }
}
