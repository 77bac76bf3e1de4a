import type { NodeStatus } from 'node-red';
import type { ConnectionStatus } from '../../../src/client/session';
import type { Clock, Timer } from '../../../src/support/clock';

const MIN_INTERVAL_MS = 250;

export function connectionBadge({ state, readOnly, error }: ConnectionStatus): NodeStatus {
  if (state === 'connected') {
    return {
      fill: 'green',
      shape: 'dot',
      text: readOnly ? 'connected (read-only login)' : 'node-red:common.status.connected',
    };
  }
  if (state === 'connecting' || state === 'sessionExpired') {
    return { fill: 'yellow', shape: 'ring', text: 'node-red:common.status.connecting' };
  }
  const text = error?.code === 'WRONG_PASSWORD' ? 'wrong username or password' : 'node-red:common.status.disconnected';
  return { fill: 'red', shape: 'ring', text };
}

/** Adds what a node works with, source first, unless all of it is real. Only a whole text is translated. */
export function withSimulators(status: NodeStatus, simulated: readonly boolean[]): NodeStatus {
  if (!simulated.includes(true)) return status;
  const ends = simulated.includes(false) ? simulated : [true];
  const text = (status.text ?? '').replace(/^node-red:common\.status\./, '');
  return { ...status, text: `${text} · ${ends.map((each) => (each ? 'simulator' : 'controller')).join(' → ')}` };
}

/** A node's status. Every update goes to every open editor, so there are at most four a second; the last always shows. */
export class Badge {
  private wanted: NodeStatus | undefined;
  private shown: NodeStatus | undefined;
  private pause: Timer | undefined;
  private closed = false;

  constructor(
    private readonly display: (status: NodeStatus) => void,
    private readonly clock: Clock,
  ) {}

  show(status: NodeStatus): void {
    this.wanted = status;
    if (!this.pause) this.update();
  }

  close(): void {
    this.closed = true;
    this.pause?.cancel();
  }

  private update(): void {
    const { wanted, shown } = this;
    this.pause = undefined;
    if (this.closed || !wanted) return;
    if (wanted.text === shown?.text && wanted.fill === shown?.fill && wanted.shape === shown?.shape) return;
    this.shown = wanted;
    this.pause = this.clock.after(MIN_INTERVAL_MS, () => this.update());
    this.display({ ...wanted });
  }
}
