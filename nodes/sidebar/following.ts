import type { Client } from '../../src/client/client';
import { Freshness } from '../../src/client/freshness';
import type { Sample } from '../../src/client/streaming/sample';
import type { Subscription } from '../../src/client/streaming/subscription';

/** A subscription that follows a changing list. It has a group of its own, so that scrolling disturbs no flow. */
export class Following {
  latest: Sample | undefined;
  /** Between frames. It outlasts a change of the list, since a new subscription needs two frames to learn it. */
  periodMs: number;
  private subscription: Subscription | undefined;
  private freshness: Freshness | undefined;
  /** When the last three frames came. A simulator that is slowed down sends them further apart than their timestamps. */
  private arrivals: number[] = [];
  private key = '[]';
  private problems = 0;
  private lastProblem = '';

  constructor(
    private readonly client: Client,
    private readonly divider: number,
    private readonly sampled?: (sample: Sample) => void,
  ) {
    this.periodMs = divider;
  }

  get stale(): boolean {
    return this.freshness?.stale ?? false;
  }

  get problem(): string | undefined {
    return this.problems > 0 ? this.lastProblem : undefined;
  }

  /** True when the list has changed. */
  follow(paths: readonly string[]): boolean {
    if (this.key === (this.key = JSON.stringify(paths))) return false;
    this.subscription?.close();
    this.problems = 0;
    if (paths.length > 0) this.subscribe(paths);
    else {
      this.freshness?.stop();
      this.subscription = this.freshness = this.latest = undefined;
    }
    return true;
  }

  /** The shorter of two, since one may span a pause. */
  private get arrivalGapMs(): number {
    const [first = 0, second = first, third = second] = this.arrivals;
    return Math.min(second - first, third - second);
  }

  private subscribe(paths: readonly string[]): void {
    let frames = 0;
    this.freshness ??= new Freshness(
      this.client.options.clock,
      () => Math.max(this.periodMs, this.arrivalGapMs),
      () => undefined,
    );
    this.subscription = this.client.subscribe(
      { paths, divider: this.divider, exclusive: true },
      {
        sample: (sample) => {
          if (++frames > 1) this.periodMs = this.subscription?.period ?? this.periodMs;
          this.arrivals = [...this.arrivals.slice(-2), this.client.options.clock.now()];
          this.freshness?.reset();
          this.latest = sample;
          this.sampled?.(sample);
        },
        problem: ({ message }) => (this.lastProblem = message),
        troubled: (count) => (this.problems = count),
      },
    );
  }
}
