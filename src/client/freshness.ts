import { every, type Clock, type Timer } from '../support/clock';

const BEAT_MS = 100;
const MIN_SILENCE_MS = 500;
const SILENT_PERIODS = 5;

/**
 * Tells when a stream has stopped, long before the heartbeat would give up its socket. It counts beats rather than
 * time, so that a blocked event loop is not taken for silence.
 */
export class Freshness {
  stale = false;
  private silentMs = 0;
  private readonly timer: Timer;

  constructor(clock: Clock, period: () => number, wentStale: () => void) {
    this.timer = every(clock, BEAT_MS, () => {
      this.silentMs += BEAT_MS;
      if (this.stale || this.silentMs <= Math.max(MIN_SILENCE_MS, SILENT_PERIODS * period())) return;
      this.stale = true;
      wentStale();
    });
  }

  /** A frame came, or the wait for one starts anew. */
  reset(): void {
    this.silentMs = 0;
    this.stale = false;
  }

  stop(): void {
    this.timer.cancel();
  }
}
