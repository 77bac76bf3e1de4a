const WINDOW = 15;
/** A frame may be this much of a period late before it counts as the next one. */
const JITTER = 0.75;
/** The two clocks may disagree by this much about a gap, and by a hundredth of it, before one must have been set. */
const MAX_DISAGREEMENT_MS = 500;
/** No socket holds frames for longer. Without a bound, the clocks' drift would add up and hide a step. */
const MAX_BACKLOG_MS = 30_000;

/**
 * Counts lost frames from gaps in controller time. The protocol does not tell the publisher's rate, so the period is
 * learnt: it is the smallest median of recent gaps, which neither jitter nor a stretch of heavy loss can move.
 * Where the controller's clock was set, the local clock measures the gap.
 */
export class GapCounter {
  /** Milliseconds between frames. Undefined until two have come. */
  period: number | undefined;
  last: number | undefined;
  private gaps: number[] = [];
  private settled = Infinity;
  private resuming = false;
  private lastArrival = 0;
  /** How much later than usual the last frame came. The next may be newer by that much with no time passing here. */
  private backlog = 0;

  /** `usualPeriod` is that of a publisher at 1 kHz. */
  constructor(private readonly usualPeriod: number) {}

  /** The controller may come back with another rate, so the old period only measures the outage. */
  interrupted(): void {
    this.resuming = true;
  }

  /** `arrival` is on the local monotonic clock. */
  missedBefore(timestamp: number, arrival: number): number {
    const stamped = timestamp - (this.last ?? timestamp);
    const elapsed = this.last === undefined ? 0 : arrival - this.lastArrival;
    const ahead = stamped - elapsed - this.backlog;
    const tolerance = MAX_DISAGREEMENT_MS + elapsed / 100;
    // A frame that is behind may only have been held up, or come from a controller that paused and is catching up.
    const stepped = stamped < 0 || ahead > tolerance;
    const gap = stepped ? elapsed : stamped;
    this.backlog = stepped ? 0 : Math.min(Math.max(0, -ahead), MAX_BACKLOG_MS);
    this.last = timestamp;
    this.lastArrival = arrival;
    if (this.resuming) {
      this.resuming = false;
      this.gaps = [];
      this.settled = Infinity;
    } else if (gap > 0 && !stepped) this.learn(gap);
    return Math.max(0, Math.floor(gap / (this.period ?? this.usualPeriod) + 1 - JITTER) - 1);
  }

  private learn(gap: number): void {
    this.gaps.push(gap);
    const full = this.gaps.length === WINDOW;
    if (!full && this.settled !== Infinity) return;

    const median = this.gaps.toSorted((a, b) => a - b)[(this.gaps.length - 1) >> 1] ?? gap;
    const sawUsual = this.gaps.some((each) => Math.abs(each / this.usualPeriod - 1) < 0.1);
    // Taking the usual period when it fits keeps a long gap from multiplying the error of a measured one.
    const estimate = sawUsual && median > this.usualPeriod * 0.6 ? this.usualPeriod : median;
    // A clearly shorter period proves that the earlier one was measured under loss.
    if (estimate < this.settled * 0.6) this.period = estimate;
    if (!full) return;
    this.settled = this.period ?? estimate;
    this.gaps = [];
  }
}
