import type { Client } from '../../client/client';
import { MAX_WAITING_WRITES } from '../../client/scheduling/scheduler';
import { McxError } from '../../protocol/errors';
import type { Timer } from '../../support/clock';

/** A value, or the reason that there is none. */
export type Outcome = { value: unknown } | { error: unknown };
/** Calls back with the outcome, at once or later. */
export type Evaluate = (done: (outcome: Outcome) => void) => void;

interface Turn {
  /** Present once the outcome is known. */
  proceed?: () => void;
  deadline?: Timer;
}

const lines = new WeakMap<Client, Turn[]>();

/**
 * Evaluates now, and calls `write` once all that came earlier for this client have had their call. So a value that
 * takes time to find is never overtaken, and holds the others up for no longer than the client's timeout. `write` must
 * reject rather than throw.
 */
export function inTurn(client: Client, evaluate: Evaluate, write: (outcome: Outcome) => Promise<void>): Promise<void> {
  const { clock, timeoutMs } = client.options;
  const line = lines.get(client) ?? [];
  lines.set(client, line);
  if (line.length >= MAX_WAITING_WRITES)
    return write({ error: new McxError('BUSY', `${MAX_WAITING_WRITES} writes are already waiting for a value.`) });

  return new Promise((resolve) => {
    const turn: Turn = {};
    const done = (outcome: Outcome): void => {
      turn.deadline?.cancel();
      turn.proceed ??= () => resolve(write(outcome));
      while (line[0]?.proceed) line.shift()?.proceed?.();
    };
    line.push(turn);
    try {
      evaluate(done);
    } catch (error) {
      done({ error });
    }
    if (turn.proceed) return;
    turn.deadline = clock.after(timeoutMs, () =>
      done({ error: new McxError('TIMEOUT', `The value took over ${timeoutMs} ms to evaluate, so nothing was sent.`) }),
    );
  });
}
