import type { Channel } from '../protocol/transport';
import { every, type Clock, type Timer } from '../support/clock';

const INTERVAL_MS = 1000;
const MISSES_UNTIL_DEAD = 3;
const LATE_MS = 250;

/** Why a channel may be silent although its peer is alive. */
export interface Excuse {
  /** Called at each beat that finds the channel silent. */
  investigate(): void;
  readonly holds: boolean;
}

/**
 * Pings a channel, and notices within 4 s when nothing comes back. It counts beats rather than time: a blocked event
 * loop costs one beat however long it lasts, so a busy Node-RED is not taken for an outage.
 */
export class Heartbeat {
  private readonly timer: Timer;
  private seen = -1;
  private misses = 0;
  private beatAt: number;
  private punctual = true;

  constructor(
    private readonly channel: Channel,
    private readonly clock: Clock,
    private readonly dead: () => void,
    private readonly excuse?: Excuse,
  ) {
    this.beatAt = clock.now();
    this.timer = every(clock, INTERVAL_MS, () => this.beat());
    this.beat();
  }

  /** A ping has gone unanswered for a whole beat, and nothing has arrived since. */
  get suspect(): boolean {
    return this.misses > 0 && this.punctual && this.channel.activity === this.seen;
  }

  stop(): void {
    this.timer.cancel();
  }

  private beat(): void {
    const now = this.clock.now();
    this.punctual = now - this.beatAt < INTERVAL_MS + LATE_MS;
    this.beatAt = now;
    this.misses = this.channel.activity === this.seen ? this.misses + 1 : 0;
    this.seen = this.channel.activity;
    if (this.misses >= MISSES_UNTIL_DEAD && !this.excuse?.holds) {
      this.dead();
      return;
    }
    if (this.misses > 0) this.excuse?.investigate();
    this.channel.ping();
  }
}
