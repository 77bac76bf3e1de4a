import type { Watch } from '../../fsm/definition/expression';
import { differs } from '../../protocol/compare-values';
import type { Value } from '../../protocol/elements';

/** Follows one `rose`, `fell`, `changed` or `held` for the length of a stay, as a PLC's R_TRIG and TON do. */
export class Latch {
  /** Edges that no guard has used yet. */
  edges = 0;
  /** Since when a `held` condition has been true. */
  since: number | undefined;
  private last: unknown;
  private notBefore = -Infinity;

  constructor(readonly watch: Watch) {}

  /** A scan's image. It is where the edges start from, so a frame from before the entry cannot bring one. */
  look(value: unknown, takenAt: number, now: number): void {
    if (this.notBefore === -Infinity && value !== undefined) [this.last, this.notBefore] = [value, takenAt];
    this.since = value ? (this.since ?? now) : undefined;
  }

  frame(value: unknown, takenAt: number, now: number): void {
    if (takenAt < this.notBefore) return;
    this.look(value, takenAt, now);
    if (value === undefined) return;
    if (this.isEdge(value)) this.edges++;
    this.last = value;
  }

  private isEdge(value: unknown): boolean {
    const { kind } = this.watch;
    if (kind === 'changed') return differs(this.last as Value, value as Value);
    return kind === 'rose' ? !this.last && Boolean(value) : kind === 'fell' && Boolean(this.last) && !value;
  }
}
