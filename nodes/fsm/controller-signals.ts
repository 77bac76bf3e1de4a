import type { Client } from '../../src/client/client';
import { Freshness } from '../../src/client/freshness';
import { readColumn, type Sample } from '../../src/client/streaming/sample';
import type { Subscription } from '../../src/client/streaming/subscription';
import type { Signals } from '../../src/fsm/definition/interpreter';
import { McxError, toMcxError } from '../../src/protocol/errors';
import { MAX_DIVIDER } from '../../src/protocol/limits';
import { waitAtMost, type Clock } from '../../src/support/clock';
import { quote } from '../../src/support/text';

/** Writes may keep frames from the guards for this long, or for two periods if that is longer. */
const MAX_BLIND_MS = 100;
const CLOSE_WAIT_MS = 500;

export interface SignalEvents {
  frame(): void;
  problem(error: McxError): void;
  /** Called as the write is made. What it returns is called if the write fails. */
  writing(name: string, path: string): (error: McxError) => void;
}

export interface SignalOptions {
  clock: Clock;
  cycleMs: number;
  paths: ReadonlyMap<string, string>;
  read: ReadonlySet<string>;
}

/** A machine's signals: one subscription of its own for reading, and writes after which older frames no longer count. */
export class ControllerSignals implements Signals {
  closed = false;
  starved = false;
  /** The signals whose paths the controller does not have. */
  readonly missing = new Set<string>();
  private readonly subscription: Subscription | undefined;
  private readonly freshness: Freshness | undefined;
  private sample: Sample | undefined;
  private awaitingFrame = true;
  private writesUnderWay = 0;
  private blindSince: number | undefined;
  private readonly lastWritten = new Map<string, string>();
  private readonly unanswered = new Map<Promise<void>, (error: McxError) => void>();
  private readonly repeating = new Set<string>();

  /** With no client, every signal is stale and every write fails. */
  constructor(
    private readonly client: Client | undefined,
    private readonly options: SignalOptions,
    private readonly events: SignalEvents,
  ) {
    const paths = [...options.read].map((name) => this.pathOf(name));
    if (!client || paths.length === 0) return;
    const divider = Math.min(MAX_DIVIDER, Math.max(1, Math.round(options.cycleMs)));
    const subscription = client.subscribe(
      { paths, divider, exclusive: true },
      { sample: (sample) => this.receive(sample), problem: (error) => events.problem(error) },
    );
    this.subscription = subscription;
    this.freshness = new Freshness(
      options.clock,
      () => subscription.period,
      () => (this.sample = undefined),
    );
  }

  get pending(): boolean {
    if (!this.freshness || !this.awaitingFrame) return false;
    const { state, error } = this.client?.status ?? {};
    return state === 'connected' ? !this.freshness.stale : state === 'connecting' && !error;
  }

  /** Signals are being read, and no frames are coming. */
  get stale(): boolean {
    return this.options.read.size > 0 && !this.sample && !this.pending;
  }

  isFresh(name: string): boolean {
    return this.sample?.layout.column(this.pathOf(name)) !== undefined;
  }

  isMissing(name: string): boolean {
    return this.missing.has(name);
  }

  read(name: string): unknown {
    const column = this.sample?.layout.column(this.pathOf(name));
    return column && this.sample && readColumn(this.sample, column);
  }

  write(name: string, value: unknown, again: boolean): void {
    const path = this.pathOf(name);
    const failed = this.events.writing(name, path);
    if (!this.client) {
      failed(new McxError('NOT_CONNECTED', `Cannot set ${quote(path)}: this node has no connection.`));
      return;
    }
    // A repeating event that writes the same value each cycle changes nothing that a guard has to wait for.
    const written = String(value);
    const routine = again && this.lastWritten.get(name) === written;
    if (routine && this.repeating.has(name)) return;
    this.lastWritten.set(name, written);
    if (routine) this.repeating.add(name);
    else this.holdFrames();
    const write = this.client.set([[path, value]], { writer: this }).catch((error: unknown) => failed(toMcxError(error)));
    this.unanswered.set(write, failed);
    void write.then(() => {
      this.unanswered.delete(write);
      if (routine) this.repeating.delete(name);
      else this.releaseFrames();
    });
  }

  refuse(name: string, error: McxError): void {
    this.events.writing(name, this.pathOf(name))(error);
    // As after any other failed write, no guard may act before the machine has heard of it.
    this.holdFrames();
    this.releaseFrames();
  }

  connectionChanged(): void {
    this.sample = this.blindSince = undefined;
    this.starved = false;
    this.awaitingFrame = true;
    this.freshness?.reset();
    this.missing.clear();
    const tree = this.client?.tree;
    for (const [name, path] of tree ? this.options.paths : []) {
      try {
        tree?.leaf(path);
      } catch (error) {
        this.missing.add(name);
        // The subscription reports the paths that it cannot find at all.
        if (!this.options.read.has(name) || tree?.match(path).length) this.events.problem(toMcxError(error));
      }
    }
  }

  /** Every write has been accepted or reported by the time this resolves, so that a resumed machine assumes nothing. */
  async close(): Promise<void> {
    this.closed = true;
    this.subscription?.close();
    this.freshness?.stop();
    if (this.unanswered.size === 0) return;
    await waitAtMost(this.options.clock, CLOSE_WAIT_MS, Promise.all(this.unanswered.keys()));
    for (const failed of this.unanswered.values())
      failed(new McxError('OUTCOME_UNKNOWN', 'The node closed before the write was answered.'));
  }

  private pathOf(name: string): string {
    return this.options.paths.get(name) ?? '';
  }

  private holdFrames(): void {
    const now = this.options.clock.now();
    this.blindSince ??= now;
    this.starved = now - this.blindSince >= Math.max(MAX_BLIND_MS, 2 * (this.subscription?.period ?? Infinity));
    this.writesUnderWay++;
    this.awaitingFrame = true;
  }

  private releaseFrames(): void {
    if (--this.writesUnderWay === 0) this.subscription?.renew();
  }

  private receive(sample: Sample): void {
    if (this.writesUnderWay > 0) return;
    this.sample = sample;
    this.awaitingFrame = false;
    this.blindSince = undefined;
    this.starved = false;
    this.freshness?.reset();
    this.events.frame();
  }
}
