import type { Client } from '../../client/client';
import { McxError, toMcxError, UNANSWERED } from '../../protocol/errors';
import { waitAtMost, type Clock } from '../../support/clock';
import { quote } from '../../support/text';
import type { SignalWrite } from './effects';

const CLOSE_WAIT_MS = 500;

export interface WriteListener {
  failed(write: SignalWrite, path: string, error: McxError): void;
  /** None is under way any more. */
  settled(): void;
}

/** Sends a machine's writes in order, and keeps account of the safe values that did not arrive. */
export class SignalWrites {
  closed = false;
  /** Signals whose safe value is still to be written. */
  readonly owed = new Set<string>();
  /** The last write to each signal. */
  readonly last = new Map<string, SignalWrite>();
  private readonly open = new Map<SignalWrite, Promise<void>>();

  /** With no client, every write fails. */
  constructor(
    private readonly client: Client | undefined,
    private readonly paths: ReadonlyMap<string, string>,
    private readonly listener: WriteListener,
  ) {}

  get busy(): boolean {
    return this.open.size > 0;
  }

  send(write: SignalWrite): void {
    if (!write.error) {
      this.last.set(write.signal, write);
      this.owed.delete(write.signal);
    }
    const settling = this.attempt(write).catch((error: unknown) => this.failed(write, toMcxError(error)));
    this.open.set(
      write,
      settling.then(() => {
        if (this.open.delete(write) && !this.busy) this.listener.settled();
      }),
    );
  }

  /** Every write has been accepted or reported by the time this resolves, so that a resumed machine assumes nothing. */
  async close(clock: Clock): Promise<void> {
    if (this.busy) await waitAtMost(clock, CLOSE_WAIT_MS, Promise.all(this.open.values()));
    this.closed = true;
    const error = new McxError('OUTCOME_UNKNOWN', 'The node closed before the write was answered.');
    for (const write of this.open.keys()) this.failed(write, error);
    this.open.clear();
  }

  private attempt({ signal, value, stop, error }: SignalWrite): Promise<void> {
    const path = this.paths.get(signal) ?? '';
    if (this.client && !error) return this.client.set([[path, value]], { writer: this, stop });
    return Promise.reject(
      error ?? new McxError('NOT_CONNECTED', `Cannot set ${quote(path)}: this node has no connection.`),
    );
  }

  private failed(write: SignalWrite, error: McxError): void {
    if (!this.open.has(write)) return;
    const last = this.last.get(write.signal);
    // The machine's own stop has taken its place, which is what the machine wanted.
    if (error.code === 'BUSY' && last !== write && last?.stop) return;
    if (write.safe && last === write && UNANSWERED.includes(error.code)) this.owed.add(write.signal);
    this.listener.failed(write, this.paths.get(write.signal) ?? '', error);
  }
}
