import type { Watch } from '../../fsm/definition/expression';
import { differs } from '../../protocol/compare-values';
import type { Value } from '../../protocol/elements';
import type { Image } from './effects';

/** The edges in a series of values, and its last value. */
interface Tally {
  count: number;
  last: unknown;
}

/**
 * Follows one `rose`, `fell`, `changed` or `held` for the length of a stay, as a PLC's R_TRIG and TON do. A read may
 * show an edge ahead of frames that are late, so there are two tallies. Neither counts too many, and the higher serves.
 */
export class Latch {
  /** Since when a `held` condition has been true. */
  since: number | undefined;
  /** The edges that guards have used. */
  used = 0;
  private readonly frames: Tally = { count: 0, last: undefined };
  /** Of reads and frames alike, as far as each is known to be newer than the one before. */
  private readonly images: Tally = { count: 0, last: undefined };
  private firstAt: number | undefined;
  private lastAt = -Infinity;

  constructor(readonly watch: Watch) {}

  /** Edges that no guard has used yet. */
  get edges(): number {
    return Math.max(this.frames.count, this.images.count) - this.used;
  }

  /** A scan's image. The first is where the edges start from. Tells whether it was tallied. */
  look(value: unknown, { at, spanMs = 0 }: Image, now: number): boolean {
    this.since = value ? (this.since ?? now) : undefined;
    if (value === undefined || at - spanMs < this.lastAt) return false;
    if (this.firstAt === undefined) [this.firstAt, this.frames.last, this.images.last] = [at, value, value];
    this.lastAt = at;
    this.add(this.images, value);
    return true;
  }

  frame(value: unknown, frame: Image, now: number): void {
    const { frames, images } = this;
    if (frame.at < (this.firstAt ?? -Infinity)) return;
    const level = this.look(value, frame, now);
    if (value !== undefined) this.add(frames, value);
    if (level) frames.count = images.count = Math.max(frames.count, images.count);
  }

  private add(tally: Tally, value: unknown): void {
    if (this.isEdge(tally.last, value)) tally.count++;
    tally.last = value;
  }

  private isEdge(last: unknown, value: unknown): boolean {
    const { kind } = this.watch;
    if (kind === 'changed') return differs(last as Value, value as Value);
    return kind === 'rose' ? !last && Boolean(value) : kind === 'fell' && Boolean(last) && !value;
  }
}
