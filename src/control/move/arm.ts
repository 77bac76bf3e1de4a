import type { Client } from '../../client/client';
import type { Assignment } from '../../client/writes';
import { McxError, toMcxError } from '../../protocol/errors';
import { robotPaths, type RobotPaths } from '../../protocol/robot-application';
import { logicPaths, Mode, ModeCommand, State } from '../../protocol/standard-application';
import { inWords } from '../machine/condition';
import { halt } from './halt';
import { failure, type Motion } from './motion';
import type { Sight } from './sight';

type Halted = Sight | McxError;

const arms = new WeakMap<Client, Map<number, Arm>>();
/** On all connections, each until its stop has ended. */
const underWay = new Map<Motion, Arm>();

/** One arm of a connection, whichever nodes use it. It makes one move at a time, and any of them can end that. */
export class Arm {
  readonly paths: RobotPaths;
  current: Motion | undefined;
  /** The last stop, while it is under way. */
  halting: Promise<Halted> | undefined;
  private readonly halts = new WeakMap<Motion, Promise<Halted>>();

  private constructor(
    private readonly client: Client,
    private readonly system: number,
  ) {
    this.paths = robotPaths(system);
    client.onStatus(({ state }) => {
      // Before its first look, a move may be waiting for the first connection.
      if (state === 'connected' || !this.current?.sight) return;
      this.abort(this.current, new McxError('NOT_CONNECTED', 'The connection was lost.'));
    });
  }

  static of(client: Client, system: number): Arm {
    const known = arms.get(client) ?? new Map<number, Arm>();
    const arm = known.get(system) ?? new Arm(client, system);
    arms.set(client, known.set(system, arm));
    return arm;
  }

  /** A second move is refused, not queued: it would start at a time that nobody chose. */
  async carryOut<T>(motion: Motion, work: () => Promise<T>): Promise<T> {
    if (this.current || this.movesOfTwins().length > 0)
      throw new McxError('BUSY', 'The arm is making another move. Wait for its end, or stop it.');
    this.current = motion;
    underWay.set(motion, this);
    try {
      const halted = await this.halting;
      if (halted instanceof McxError) throw failure(`The stop before this move failed. ${halted.message}`);
      const result = await work();
      if (motion.reason) throw motion.reason;
      this.release(motion);
      return result;
    } catch (error) {
      this.abort(motion, toMcxError(error));
      throw await this.report(motion);
    } finally {
      underWay.delete(motion);
    }
  }

  /** Ends a move, and stops the arm if that move may have set it going. */
  abort(motion: Motion, reason: McxError): void {
    if (motion.closed) return;
    this.release(motion, reason);
    if (!motion.begun) return;
    // Any other mode is the interpreter's affair, or somebody else's choice.
    const leaveMode = motion.sight?.condition.mode === Mode.SEMI_AUTO;
    this.halts.set(motion, this.halt(leaveMode, true));
  }

  /** Whoever began the motion. */
  async stop(): Promise<void> {
    const { current } = this;
    const reason = failure('A stop ended the move.');
    if (current) this.release(current, reason);
    // Only a stop on a move's own connection is sure to land after its play.
    const twins = this.movesOfTwins();
    for (const [motion, arm] of twins) arm.abort(motion, reason);
    const halting = this.halt(true, current?.begun ?? false);
    if (current?.begun) this.halts.set(current, halting);
    const outcomes = await Promise.all([halting, ...twins.flatMap(([, arm]) => arm.halting ?? [])]);
    const error = outcomes.find((each) => each instanceof McxError);
    if (error) throw new McxError(error.code, `${error.message} The arm may still be running.`);
  }

  private release(motion: Motion, reason?: McxError): void {
    this.current = undefined;
    motion.close(reason);
  }

  private async report(motion: Motion): Promise<McxError> {
    const { code, message } = motion.reason as McxError;
    const halted = await this.halts.get(motion);
    if (halted instanceof McxError) {
      const outcome = `The arm may still be running, since the stop failed: ${halted.message}`;
      return new McxError('OUTCOME_UNKNOWN', `${message} ${outcome}`);
    }
    // A controller may show the error for which it ended a program some cycles after that end.
    const sight = halted ?? (code === 'FAILED' || code === 'BUSY' ? motion.sight : undefined);
    const hint = halted?.condition.state === State.FORCED_IDLE && 'One possible cause is a pose out of reach.';
    const parts = [message, hint, sight && inWords(sight.condition), halted && 'The arm is at rest.'];
    return new McxError(code, parts.filter(Boolean).join(' '));
  }

  /** It lasts as long as any earlier one, which might yet write its stop again. */
  private halt(leaveMode: boolean, reset: boolean): Promise<Halted> {
    // Only a change of mode disarms a held input that lands late, or is another client's. But several arms share one mode.
    const more: Assignment[] = leaveMode && this.system === 0 ? [[logicPaths.modeCommand, ModeCommand.PAUSE]] : [];
    // A move that waits behind it would start whenever the controller answered again.
    const heldUp = ({ message }: McxError): void => {
      const reason = new McxError('TIMEOUT', `The stop before this move was held up. ${message}`);
      if (this.current) this.abort(this.current, reason);
    };
    const halting = Promise.all([halt(this.client, this.paths, { more, reset, heldUp }), this.halting])
      .then(([halted]) => halted)
      .finally(() => {
        if (this.halting === halting) this.halting = undefined;
      });
    return (this.halting = halting);
  }

  /** The moves that other connections to the same controller make with this arm. */
  private movesOfTwins(): [Motion, Arm][] {
    const place = (arm: Arm): string => `${arm.system} ${arm.client.options.dialer.controller}`;
    return [...underWay].filter(([, arm]) => arm !== this && place(arm) === place(this));
  }
}
