import type { Channel } from '../protocol/transport';
import type { Clock } from '../support/clock';
import type { Excuse } from './heartbeat';
import type { Requests } from './requests';

/** A little less than the silence that ends a connection. */
const SLOW_MS = 2500;

/**
 * NNG answers no ping while a request waits to be served, as a poll does behind a save. Such silence is excused while
 * a request of ours that may take long has been open all through it, and the same port still takes a new socket.
 */
export class BusyController implements Excuse {
  private reachedAt = -Infinity;
  private knocking = false;

  constructor(
    private readonly requests: Requests,
    private readonly clock: Clock,
    private readonly dial: () => Promise<Channel>,
  ) {}

  /** The controller has something slow to do for us, and can be reached. */
  get likely(): boolean {
    return this.requests.slowSince(SLOW_MS) !== undefined && this.clock.now() - this.reachedAt <= SLOW_MS;
  }

  get holds(): boolean {
    return this.likely && this.clock.now() - (this.requests.slowSince(SLOW_MS) ?? Infinity) >= SLOW_MS;
  }

  investigate(): void {
    if (this.knocking || this.requests.slowSince(SLOW_MS) === undefined) return;
    this.knocking = true;
    this.dial().then(
      (channel) => {
        this.knocking = false;
        this.reachedAt = this.clock.now();
        void channel.close();
      },
      () => (this.knocking = false),
    );
  }
}
