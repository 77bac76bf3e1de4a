import type { Clock, Timer } from '../support/clock';

/** The longest stretch of real time for which the simulator keeps the event loop. */
const SLICE_MS = 8;
/** With nothing to publish, cycles are run in batches this far apart, which costs far less than a timer for each. */
const IDLE_WAKE_MS = 20;
const MAX_BACKLOG_MS = 1000;

export interface Paced {
  /** Simulated microseconds: the last cycle, the next one, and the next one whose result somebody waits for. */
  readonly timeUs: number;
  readonly nextCycleUs: number;
  readonly nextUrgentUs: number;
  cycle(): void;
  skipTo(timeUs: number): void;
}

/** Keeps simulated time in step with the clock. Timers fire late and unevenly, so each wake runs all cycles now due. */
export class Pacer {
  speed = 1;
  running = false;
  private timer: Timer | undefined;
  private anchor = { clockMs: 0, timeUs: 0 };

  constructor(
    private readonly clock: Clock,
    private readonly paced: Paced,
  ) {}

  resume(): void {
    if (this.running) return;
    this.running = true;
    this.reanchor();
    this.schedule();
  }

  pause(): void {
    this.running = false;
    this.timer?.cancel();
  }

  setSpeed(speed: number): void {
    this.catchUp();
    this.speed = speed;
    this.reanchor();
    this.schedule();
  }

  catchUp(): void {
    if (!this.running) return;
    const { paced } = this;
    const targetUs = this.targetUs();
    if (paced.nextCycleUs > targetUs) return;
    if (targetUs - paced.nextCycleUs > MAX_BACKLOG_MS * 1000 * this.speed) {
      // In real time the lost cycles show as a gap. At any other speed there is no clock to be true to.
      if (this.speed === 1) paced.skipTo(targetUs);
      else this.reanchor();
      return;
    }
    const sliceEnd = performance.now() + SLICE_MS;
    while (paced.nextCycleUs <= targetUs && performance.now() < sliceEnd) paced.cycle();
  }

  /** Call when something has become urgent sooner than the planned wake. */
  schedule(): void {
    this.timer?.cancel();
    if (!this.running) return;
    const targetUs = this.targetUs();
    const behind = this.paced.nextCycleUs <= targetUs - IDLE_WAKE_MS * 1000;
    const untilUrgent = (this.paced.nextUrgentUs - targetUs) / 1000 / this.speed;
    this.timer = this.clock.after(behind ? 1 : Math.max(1, Math.min(IDLE_WAKE_MS, untilUrgent)), () => {
      this.catchUp();
      this.schedule();
    });
  }

  private targetUs(): number {
    return this.anchor.timeUs + (this.clock.now() - this.anchor.clockMs) * 1000 * this.speed;
  }

  private reanchor(): void {
    this.anchor = { clockMs: this.clock.now(), timeUs: this.paced.timeUs };
  }
}
