import type { Clock, Timer } from '../../support/clock';

export const MAX_LAG_MS = 60_000;
export const MAX_WORKERS = 64;
/** Workers that run side by side differ by up to this much, so that a later request can overtake an earlier one. */
const MAX_JITTER_MS = 3;

/** A socket that brings requests. */
interface Source {
  pause(): void;
  resume(): void;
}

interface Job {
  readonly source: Source;
  readonly lagMs: () => number;
  readonly apply: () => void;
}

/** Serves requests as NNG's contexts do: while one waits for a free worker, its socket is not read. */
export class Workers {
  private size = 1;
  private waiting: Job[] = [];
  private readonly serving = new Set<Timer>();
  private seed = 1;

  constructor(private readonly clock: Clock) {}

  get count(): number {
    return this.size;
  }

  set count(count: number) {
    this.size = count;
    this.serveWaiting();
  }

  /** A request is applied when its lag is over. */
  take(job: Job): void {
    if (this.serving.size < this.size) {
      this.serve(job);
    } else {
      this.waiting.push(job);
      job.source.pause();
    }
  }

  /** Drops what waits. What is being served is still applied. */
  forget(source: Source): void {
    this.waiting = this.waiting.filter((job) => job.source !== source);
  }

  stop(): void {
    this.waiting = [];
    for (const timer of this.serving) timer.cancel();
    this.serving.clear();
  }

  private serve({ lagMs, apply }: Job): void {
    const ms = lagMs() + (this.size > 1 ? this.jitter() : 0);
    if (ms === 0) {
      apply();
      return;
    }
    const timer = this.clock.after(ms, () => {
      this.serving.delete(timer);
      apply();
      this.serveWaiting();
    });
    this.serving.add(timer);
  }

  private serveWaiting(): void {
    while (this.serving.size < this.size) {
      const job = this.waiting.shift();
      if (!job) return;
      this.serve(job);
      job.source.resume();
    }
  }

  /** The same sequence on every run. Whole milliseconds, because timers know no finer. */
  private jitter(): number {
    this.seed = (Math.imul(this.seed, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.seed / 2 ** 32) * (MAX_JITTER_MS + 1));
  }
}
