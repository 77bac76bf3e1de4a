import { valueOf, type Client } from '../../client/client';
import type { ReadResult } from '../../client/scheduling/reads';
import { SampleLayout, type Column, type Sample } from '../../client/streaming/sample';
import { viewOf } from '../../protocol/elements';
import { McxError, toMcxError } from '../../protocol/errors';
import { fieldOf, VALUE_SHIFT } from '../../protocol/frames';
import type { ParameterReading } from '../../protocol/messages';
import type { Target } from '../../protocol/tree';

type StampedReading = ParameterReading & { header?: { timestamp: unknown } | null };

/** A header counts microseconds from the year 2000. */
const HEADER_EPOCH_MS = Date.UTC(2000, 0, 1);
/** A frame that is older than a reading by more than this shows a clock that was set back, not a slow socket. */
const MAX_OVERTAKEN_MS = 5000;

/**
 * Reads a subscription's values once on each connection, since the first frame may be minutes away. Readings and
 * frames travel on different sockets, so it passes on whichever comes first, and then nothing that may be older.
 */
export class FirstValues {
  /** The read under way, until a frame or a newer read makes it worthless. */
  private awaited: object | undefined;
  /** The controller's time of the reading that was passed on, until the next frame. */
  private readAt: number | undefined;
  private missed = 0;

  constructor(
    private readonly client: Client,
    private readonly pass: (sample: Sample) => void,
    private readonly problem: (error: McxError) => void,
  ) {}

  async read(targets: readonly Target[]): Promise<void> {
    const turn = (this.awaited = {});
    const results = await this.client.read(targets).catch((error: unknown) => targets.map(() => toMcxError(error)));
    if (this.awaited === turn) this.passReadings(targets, results);
  }

  frame(sample: Sample): void {
    this.awaited = undefined;
    const olderBy = (this.readAt ?? -Infinity) - sample.timestamp;
    this.missed += sample.missed;
    if (olderBy > 0 && olderBy <= MAX_OVERTAKEN_MS) return;
    const { missed } = this;
    [this.readAt, this.missed] = [undefined, 0];
    this.pass({ ...sample, missed });
  }

  stop(): void {
    this.awaited = undefined;
  }

  /** Each reading is laid out as a frame of its own, so that the sample is like any other. */
  private passReadings(targets: readonly Target[], results: readonly ReadResult[]): void {
    const columns: Column[] = [];
    const views: DataView[] = [];
    let failure: McxError | undefined;
    this.readAt = undefined;
    for (const [index, target] of targets.entries()) {
      const reading = results[index] as McxError | StampedReading;
      try {
        if (reading instanceof McxError) throw reading;
        valueOf(target, reading); // Throws where the bytes do not fit the type, which a field does not check.
        const info = reading.info?.dataType ? reading.info : target.info;
        columns.push({ key: target.key, part: views.length, field: fieldOf({ info, offset: 0 }, target) });
        views.push(viewOf(Buffer.concat([Buffer.alloc(VALUE_SHIFT), reading.value])));
        const stamp = Number(reading.header?.timestamp ?? 0);
        if (stamp > 0) this.readAt = Math.max(this.readAt ?? 0, HEADER_EPOCH_MS + stamp / 1000);
      } catch (error) {
        failure ??= toMcxError(error);
      }
    }
    const timestamp = this.readAt ?? this.client.options.clock.epoch();
    if (columns.length > 0) this.pass({ timestamp, missed: 0, layout: new SampleLayout(columns, false), views });
    if (failure && failure.code !== 'NOT_CONNECTED') this.problem(failure);
  }
}
