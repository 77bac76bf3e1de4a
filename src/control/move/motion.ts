import type { Client } from '../../client/client';
import type { Assignment } from '../../client/writes';
import { McxError, toMcxError } from '../../protocol/errors';
import type { RobotPaths } from '../../protocol/robot-application';
import { State } from '../../protocol/standard-application';
import { Signal } from '../../support/signal';
import { readSight, type Sight } from './sight';

/** Several cycles of a controller, which sees only the last command written before each. */
export const POLL_MS = 50;
/** For a controller to act on a command, and for an arm to settle. */
export const REACTION_MS = 5000;

export const failure = (reason: string): McxError => new McxError('FAILED', reason);

/** One move, from its message to its end. All its reads and writes pass here, so that none follows its end. */
export class Motion {
  /** Something has been sent that can move the arm. */
  begun = false;
  pauseWanted = false;
  paused = false;
  /** Why it was cut short. */
  reason: McxError | undefined;
  /** Once it is, what it has waiting in the scheduler fails unsent. */
  closed = false;
  sight: Sight | undefined;
  /** After each look, and at the end. */
  readonly changed = new Signal();
  private readonly madeAt: number;
  private pausedMs = 0;
  /** The play has been sent, or the input held. */
  private going = false;
  /** A read has timed out since the move or its last resume. */
  private silenced = false;
  private wake: (() => void) | undefined;

  constructor(
    readonly client: Client,
    readonly paths: RobotPaths,
    private readonly timeoutMs: number,
    readonly show: (progress: string) => void,
  ) {
    this.madeAt = this.now;
  }

  get now(): number {
    return this.client.options.clock.now();
  }

  /** Without its pauses. */
  get elapsedMs(): number {
    return this.now - this.madeAt - this.pausedMs;
  }

  close(reason?: McxError): void {
    if (this.closed) return;
    this.closed = true;
    this.reason = reason;
    this.wake?.();
    this.changed.emit();
  }

  write(...assignments: Assignment[]): Promise<void> {
    return this.client.set(assignments, { writer: this });
  }

  /** Comes before each write that sets the arm going, which after a silence would be late. */
  setOff(): void {
    if (this.silenced)
      throw new McxError('TIMEOUT', 'The controller was silent for too long to set the arm going now.');
    this.going = true;
  }

  /** Throws if the move must not go on. */
  async read(): Promise<Sight> {
    const sight = (this.sight = await this.readPatiently());
    if (this.reason) throw this.reason;
    if (sight.condition.state !== State.ENGAGED) {
      throw failure(`The machine is ${this.begun ? 'no longer' : 'not'} engaged.`);
    }
    this.requireInTime();
    this.changed.emit();
    return sight;
  }

  /** Waits a little, and reads. The `held` input is written beside the read, so that a slow reply delays it only once. */
  async look(held?: string): Promise<Sight> {
    await new Promise<void>((resolve) => {
      const timer = this.client.options.clock.after(POLL_MS, resolve);
      this.wake = () => {
        timer.cancel();
        resolve();
      };
    });
    if (this.reason) throw this.reason;
    const holds = held !== undefined && !this.pauseWanted;
    if (holds) this.setOff();
    const [sight] = await Promise.all([this.read(), holds && this.write([held, 1])]);
    return sight;
  }

  /** Looks until `complaint` has none, which it may have for `REACTION_MS`. */
  async expect(complaint: (sight: Sight) => string | false): Promise<Sight> {
    const deadline = this.now + REACTION_MS;
    for (;;) {
      const late = this.now >= deadline;
      const sight = await this.look();
      const found = complaint(sight);
      if (found === false) return sight;
      if (late) throw failure(found);
    }
  }

  /** Stays paused until a resume, or until `overtaken` sees that somebody else has ended the pause. */
  async sitOut(overtaken: (sight: Sight) => boolean = () => false): Promise<Sight> {
    const since = this.now;
    this.paused = true;
    this.show('paused');
    let sight: Sight;
    do {
      sight = await this.look();
      if (overtaken(sight)) this.pauseWanted = false;
    } while (this.pauseWanted);
    this.paused = this.silenced = false;
    this.pausedMs += this.now - since;
    return sight;
  }

  private requireInTime(): void {
    if (this.paused || this.elapsedMs < this.timeoutMs) return;
    throw new McxError('TIMEOUT', `The move did not end within ${this.timeoutMs} ms.`);
  }

  /**
   * A controller that pauses takes no stop either, so giving up would leave its program running unwatched. Before the
   * play, waiting would only make the arm start late.
   */
  private async readPatiently(): Promise<Sight> {
    for (;;) {
      try {
        return await readSight(this.client, this.paths);
      } catch (error) {
        if (toMcxError(error).code !== 'TIMEOUT' || !this.going || this.closed) throw error;
        this.silenced = true;
        this.requireInTime();
      }
    }
  }
}
