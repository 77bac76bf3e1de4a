import type { Client } from '../../client/client';
import type { Assignment } from '../../client/writes';
import { McxError, toMcxError } from '../../protocol/errors';
import { InterpreterCommand, robotPaths, type RobotPaths } from '../../protocol/robot-application';
import { logicPaths, ModeCommand } from '../../protocol/standard-application';
import { inWords } from '../machine/condition';
import { jointsApart } from './arrival';
import { failure, POLL_MS, REACTION_MS, type Motion } from './motion';
import { goesToPoint, readSight, requirePaths, runsProgram } from './sight';

/** Radians between two looks. */
const STILL = 2e-4;

const arms = new WeakMap<Client, Map<number, Arm>>();

/** One arm of a connection, whichever nodes use it. It makes one move at a time, and any of them can end that. */
export class Arm {
  readonly paths: RobotPaths;
  current: Motion | undefined;
  /** The last stop, while it is under way. It gives the reason if the arm was not seen to come to rest. */
  halting: Promise<McxError | undefined> | undefined;
  private readonly halts = new WeakMap<Motion, Promise<McxError | undefined>>();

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
    if (this.current) throw new McxError('BUSY', 'The arm is making another move. Wait for its end, or stop it.');
    this.current = motion;
    try {
      const unstopped = await this.halting;
      if (unstopped) throw failure(`The stop before this move failed. ${unstopped.message}`);
      const result = await work();
      if (motion.reason) throw motion.reason;
      this.release(motion);
      return result;
    } catch (error) {
      this.abort(motion, toMcxError(error));
      throw await this.report(motion);
    }
  }

  /** Ends a move, and stops the arm if that move may have set it going. */
  abort(motion: Motion, reason: McxError): void {
    if (motion.closed) return;
    this.release(motion, reason);
    if (motion.begun) this.halts.set(motion, this.halt([], true));
  }

  /** Whoever began the motion. */
  async stop(): Promise<void> {
    const { current } = this;
    if (current) this.release(current, failure('A stop ended the move.'));
    // Only a change of mode keeps another client from holding its input again. But several arms share one mode.
    const mode: Assignment[] = this.system === 0 ? [[logicPaths.modeCommand, ModeCommand.PAUSE]] : [];
    const halting = this.halt(mode, current?.begun ?? false);
    if (current?.begun) this.halts.set(current, halting);
    const error = await halting;
    if (error) throw new McxError(error.code, `${error.message} The arm may still be running.`);
  }

  private release(motion: Motion, reason?: McxError): void {
    this.current = undefined;
    motion.close(reason);
  }

  private async report(motion: Motion): Promise<McxError> {
    const { code, message } = motion.reason as McxError;
    const unstopped = await this.halts.get(motion);
    if (unstopped) {
      const outcome = `The arm may still be running, since the stop failed: ${unstopped.message}`;
      return new McxError('OUTCOME_UNKNOWN', `${message} ${outcome}`);
    }
    const aboutMachine = (code === 'FAILED' || code === 'BUSY' || motion.begun) && motion.sight;
    const parts = [message, aboutMachine && inWords(aboutMachine.condition), motion.begun && 'The arm is at rest.'];
    return new McxError(code, parts.filter(Boolean).join(' '));
  }

  private halt(more: readonly Assignment[], reset: boolean): Promise<McxError | undefined> {
    const halting = this.writeStop(more, reset)
      .then(() => this.untilAtRest())
      .then(() => undefined, toMcxError)
      .finally(() => {
        if (this.halting === halting) this.halting = undefined;
      });
    return (this.halting = halting);
  }

  /** The reset leaves nothing that a later play could start, be it one of ours that the controller has held up. */
  private writeStop(more: readonly Assignment[], reset: boolean): Promise<void> {
    const { client } = this;
    const { interpreterCommand, activateSemiAuto, activateMoveToStart } = this.paths;
    const all: Assignment[] = [
      [interpreterCommand, InterpreterCommand.STOP],
      [activateSemiAuto, 0],
      [activateMoveToStart, 0],
      ...more,
    ];
    return client.withTree(async (tree) => {
      requirePaths(tree, [interpreterCommand]);
      const present = all.filter(([path]) => tree.leaves.has(path));
      await client.set(present, { stop: true });
      if (reset) await client.set([[interpreterCommand, InterpreterCommand.RESET]], { stop: true });
    });
  }

  private async untilAtRest(): Promise<void> {
    const { client, paths } = this;
    const { clock } = client.options;
    const deadline = clock.now() + REACTION_MS;
    let before = await readSight(client, paths);
    do {
      await new Promise<void>((resolve) => clock.after(POLL_MS, resolve));
      const sight = await readSight(client, paths);
      if (!runsProgram(sight) && !goesToPoint(sight) && jointsApart(before.joints, sight.joints) <= STILL) return;
      before = sight;
    } while (clock.now() < deadline);
    throw new McxError('TIMEOUT', `The arm did not come to rest within ${REACTION_MS} ms.`);
  }
}
