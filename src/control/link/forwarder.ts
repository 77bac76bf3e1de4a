import type { Client } from '../../client/client';
import { Freshness } from '../../client/freshness';
import { writerUntil } from '../../client/scheduling/write';
import { readColumn, type Sample } from '../../client/streaming/sample';
import type { Subscription } from '../../client/streaming/subscription';
import type { PlannedLink } from '../../links/resolve';
import { scaleFor, type Scale } from '../../links/scaling';
import { differs } from '../../protocol/compare-values';
import { byteLength } from '../../protocol/decode-value';
import { elementCodec, type Element, type Value } from '../../protocol/elements';
import { toMcxError, UNANSWERED, type McxError } from '../../protocol/errors';
import type { Clock } from '../../support/clock';
import { chunkBySize } from '../../support/collections';

const RETRY_MS = 1000;
const MAX_BATCH_BYTES = 768 * 1024;
const WRITE_OVERHEAD_BYTES = 32;

interface Lane {
  readonly link: PlannedLink;
  readonly scale: Scale | undefined;
  /** The source value behind the last write. Undefined when the destination may hold something else. */
  sent?: Value;
  /** It was in a batch that was refused, and goes alone until it is known not to be the cause. */
  alone?: boolean;
  retryAt?: number;
}

export interface ForwarderOptions {
  source: Client;
  destination: Client;
  clock: Clock;
  divider: number;
  refreshMs: number;
  problem(error: McxError): void;
  wentStale(): void;
  /** The first frame of a stream, or the first after a silence. */
  flowing(): void;
}

const keyOf = ({ source, destination, gain, offset, safe }: PlannedLink): string =>
  JSON.stringify([source.key, destination.key, gain, offset, safe !== undefined]);

function scaled({ scale }: Lane, value: Value): unknown {
  if (!scale) return value;
  return Array.isArray(value) ? value.map(scale) : scale(value as Element);
}

function writeBytes({ link }: Lane): number {
  const { info } = link.destination;
  return byteLength(info) + Buffer.byteLength(info.path) + WRITE_OVERHEAD_BYTES;
}

function batchesOf(lanes: readonly Lane[]): Lane[][] {
  const single = lanes.filter(({ alone }) => alone).map((lane) => [lane]);
  const others = lanes.filter(({ alone }) => !alone);
  return [...single, ...chunkBySize(others, writeBytes, MAX_BATCH_BYTES)];
}

/**
 * Writes what changes in the source's frames to the destination. Every write comes from a frame that no write has used
 * yet, so a source that has gone quiet causes none, and nothing waits but the newest frame.
 */
export class Forwarder {
  private lanes = new Map<string, Lane>();
  private stream: { paths: string; subscription: Subscription; freshness: Freshness } | undefined;
  private newest: Sample | undefined;
  private flowing = false;
  private writing = false;
  private refreshAt = 0;

  constructor(private readonly options: ForwarderOptions) {}

  get stale(): boolean {
    return this.stream?.freshness.stale ?? false;
  }

  /** A link that was running before goes on without writing again. */
  carry(links: readonly PlannedLink[]): void {
    const laneOf = (link: PlannedLink): Lane => {
      const { dataType } = link.source.info;
      const plain = !elementCodec(dataType) || (link.gain === 1 && link.offset === 0);
      return (
        this.lanes.get(keyOf(link)) ?? { link, scale: plain ? undefined : scaleFor(dataType, link.gain, link.offset) }
      );
    };
    this.lanes = new Map(links.map((link) => [keyOf(link), laneOf(link)]));
    const paths = [...new Set(links.map(({ source }) => source.key))];
    if (this.stream?.paths === JSON.stringify(paths)) return;

    this.stream?.subscription.close();
    this.stream?.freshness.stop();
    this.stream = this.newest = undefined;
    this.flowing = false;
    if (paths.length === 0) return;
    const { source, clock, divider } = this.options;
    const subscription = source.subscribe(
      { paths, divider },
      { sample: (sample) => this.receive(sample), problem: (error) => this.options.problem(error) },
    );
    const wentStale = (): void => {
      this.newest = undefined;
      this.flowing = false;
      for (const lane of this.lanes.values()) if (lane.link.safe) lane.sent = undefined;
      this.options.wentStale();
    };
    this.stream = {
      paths: JSON.stringify(paths),
      subscription,
      freshness: new Freshness(clock, () => subscription.period, wentStale),
    };
  }

  private receive(sample: Sample): void {
    this.stream?.freshness.reset();
    if (!this.flowing) this.options.flowing();
    this.flowing = true;
    // Frames that were held up come in a burst, of which only the last is worth writing.
    if (!this.newest) setImmediate(() => this.flush());
    this.newest = sample;
  }

  private flush(): void {
    const sample = this.newest;
    if (!sample || this.writing) return;
    this.newest = undefined;
    const due = this.changedIn(sample);
    if (due.length === 0) return;
    this.writing = true;
    void Promise.all(batchesOf(due).map((batch) => this.write(batch))).then(() => {
      this.writing = false;
      this.flush();
    });
  }

  private changedIn(sample: Sample): Lane[] {
    const { clock, refreshMs } = this.options;
    const now = clock.now();
    const refresh = refreshMs > 0 && now >= this.refreshAt;
    if (refresh) this.refreshAt = now - this.refreshAt < refreshMs ? this.refreshAt + refreshMs : now + refreshMs;

    const due: Lane[] = [];
    for (const lane of this.lanes.values()) {
      const column = sample.layout.column(lane.link.source.key);
      if (!column || now < (lane.retryAt ?? 0)) continue;
      const value = readColumn(sample, column);
      if (!refresh && lane.sent !== undefined && !differs(lane.sent, value)) continue;
      lane.sent = value;
      due.push(lane);
    }
    return due;
  }

  private async write(batch: readonly Lane[]): Promise<void> {
    const writer = writerUntil(() => this.stale || batch.some((lane) => this.lanes.get(keyOf(lane.link)) !== lane));
    try {
      await this.options.destination.set(
        batch.map((lane) => [lane.link.destination.key, scaled(lane, lane.sent as Value)]),
        { writer },
      );
      for (const lane of batch) lane.alone = lane.retryAt = undefined;
    } catch (thrown) {
      const error = toMcxError(thrown);
      const unanswered = UNANSWERED.includes(error.code);
      const causeUnknown = !unanswered && batch.length > 1;
      const expected = error.code === 'NOT_CONNECTED' || (error.code === 'BUSY' && writer.closed);
      if (!causeUnknown && !expected && batch.some(({ retryAt }) => retryAt === undefined)) this.options.problem(error);
      for (const lane of batch) {
        lane.sent = undefined;
        if (causeUnknown) lane.alone = true;
        // A value that does not fit never left this machine, so the next one may be tried at once.
        else lane.retryAt = unanswered || error.code === 'INVALID_VALUE' ? 0 : this.options.clock.now() + RETRY_MS;
      }
    }
  }
}
