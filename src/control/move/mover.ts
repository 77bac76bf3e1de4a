import type { Client } from '../../client/client';
import { McxError } from '../../protocol/errors';
import { InterpreterCommand, InterpreterState } from '../../protocol/robot-application';
import { Arm } from './arm';
import { missOf } from './arrival';
import { checkJoints, compile } from './compile';
import { failure, Motion } from './motion';
import { goToPoint } from './point';
import { ProgramRun, type ProgramOptions } from './program';
import { goesToPoint, readSight, runsProgram, type Sight } from './sight';
import { isMove, type MoveStep, type Speeds, type Step } from './steps';

export interface MoverOptions extends ProgramOptions {
  timeoutMs: number;
  /** For a step that gives none. */
  speeds: Speeds;
  /** Undefined when this mover has no move under way. */
  show(progress: string | undefined): void;
}

/** What one node does with an arm. It never engages or acknowledges. */
export class Mover {
  private readonly arm: Arm;
  private motion: Motion | undefined;

  constructor(
    private readonly client: Client,
    private readonly options: MoverOptions,
  ) {
    this.arm = Arm.of(client, options.system);
  }

  /** Resolves once the arm is there. */
  point(step: MoveStep): Promise<void> {
    const [target = []] = step.points;
    return this.move(async (motion, { joints }) => {
      checkJoints(target, joints.length);
      await goToPoint(motion, target, { ...this.options.speeds, ...step });
    });
  }

  /** Resolves once the program has ended, with the arm at its last point. */
  run(steps: readonly Step[]): Promise<void> {
    return this.move(async (motion, { joints }) => {
      const commands = await this.client.withTree((tree) => compile(steps, this.options.speeds, tree, joints.length));
      await new ProgramRun(motion, commands, this.options).run();
      const last = steps.findLast(isMove);
      if (!last) return;
      await motion.expect((sight) => {
        const miss = missOf(last, sight);
        return miss && `The program ended ${miss} from the last point of step ${steps.lastIndexOf(last) + 1}.`;
      });
    });
  }

  async pause(): Promise<void> {
    this.client.requireWritable();
    const { client, arm } = this;
    if (arm.current) return this.steer(arm.current, true);
    if (!runsProgram(await readSight(client, arm.paths))) return;
    // A controller sees only the last command before a cycle, and a paused program can be played again.
    if (arm.halting) throw new McxError('BUSY', 'A stop is under way, so no pause was sent.');
    await client.set([[arm.paths.interpreterCommand, InterpreterCommand.PAUSE]]);
  }

  /** Only a move that a node still follows: nothing would stop any other at a timeout or a deploy. */
  async resume(): Promise<void> {
    this.client.requireWritable();
    if (!this.arm.current) throw failure('There is no move to resume: none is under way on this connection.');
    await this.steer(this.arm.current, false);
  }

  async stop(): Promise<void> {
    this.client.requireWritable();
    await this.arm.stop();
  }

  /** Stops the move that this mover began, and no other. */
  async close(): Promise<void> {
    if (this.motion) this.arm.abort(this.motion, failure('The node was closed during the move.'));
    await this.arm.halting;
  }

  private async move(work: (motion: Motion, first: Sight) => Promise<void>): Promise<void> {
    this.client.requireWritable();
    const { client, arm, options } = this;
    const motion: Motion = new Motion(client, arm.paths, options.timeoutMs, (progress) => {
      if (!motion.closed) options.show(progress);
    });
    if (!arm.current) this.motion = motion;
    try {
      await arm.carryOut(motion, async () => {
        const sight = await motion.read();
        if (runsProgram(sight) || goesToPoint(sight) || sight.interpreter === InterpreterState.PAUSED) {
          throw new McxError('BUSY', 'The arm is in a move that no node of this connection follows. Stop it first.');
        }
        await work(motion, sight);
      });
    } finally {
      if (this.motion === motion) options.show(undefined);
    }
  }

  /** The move makes the writes itself, so that a pause cannot come between its reset and its play and be lost. */
  private steer(motion: Motion, paused: boolean): Promise<void> {
    const { clock, timeoutMs } = this.client.options;
    const resumes = motion.pauseWanted && !paused;
    motion.pauseWanted = paused;
    return new Promise((resolve, reject) => {
      // A paused move outlasts any silence of the controller. A resume must not, or the arm would start at its end.
      const withdraw = (): void => {
        motion.pauseWanted = true;
        stopListening();
        reject(
          new McxError('TIMEOUT', `The controller did not answer within ${timeoutMs} ms, so the move stays paused.`),
        );
      };
      const expiry = resumes ? clock.after(timeoutMs, withdraw) : undefined;
      const stopListening = motion.changed.on(() => {
        expiry?.cancel();
        const overruled = motion.pauseWanted !== paused;
        if (!motion.closed && !overruled && motion.paused !== paused) return;
        stopListening();
        if (motion.reason) reject(new McxError(motion.reason.code, `The move failed. ${motion.reason.message}`));
        else if (overruled && !motion.closed) reject(failure('A newer pause or resume took its place.'));
        else resolve();
      });
    });
  }
}
