import type { Clock } from '../../support/clock';
import type { Requests } from '../requests';

/**
 * Requests that the controller may still be working on, although no longer in the way of reads and stops: a save, and a
 * write that has timed out. Other writes wait, so as neither to overtake one nor to be stuck behind it over there.
 */
export class Stragglers {
  /** Each with the time from which an answer to a later request is reason enough to go on without it. */
  private readonly passable = new Map<object, number>();
  private asking = false;

  constructor(
    private readonly requests: Requests,
    private readonly clock: Clock,
    private readonly cleared: () => void,
  ) {}

  get any(): boolean {
    return this.passable.size > 0;
  }

  /** Returns the function to call when its reply comes. */
  add(patienceMs: number): () => void {
    const key = {};
    this.passable.set(key, this.clock.now() + patienceMs);
    return () => {
      if (this.passable.delete(key)) this.cleared();
    };
  }

  /** Finds out whether the controller serves other requests meanwhile. */
  tryToPass(): void {
    const due = [...this.passable].filter(([, at]) => at <= this.clock.now());
    if (this.asking || due.length === 0) return;
    this.asking = true;
    const request = { type: 'GetParameterTreeHashMsg', body: {} } as const;
    this.requests.send({ request, action: () => 'answer', background: true }).then(
      () => {
        this.asking = false;
        for (const [key] of due) this.passable.delete(key);
        this.cleared();
      },
      () => (this.asking = false),
    );
  }
}
