import type { Command } from '../../protocol/motion-messages';
import { InterpreterCommand, InterpreterState } from '../../protocol/robot-application';
import { failure, type Motion } from './motion';
import { runsProgram, type Sight } from './sight';

const { STOPPED, RUNNING, PAUSED, NOT_ALLOWED, IN_TRANSITION, DONE } = InterpreterState;
const STOPPED_BY_OTHERS = 'The program was stopped before its end, by the controller or by another client.';

/** Since the reset. Whatever runs now may be another program, and a stop shows only in the command. */
const isUntouched = ({ interpreter, command }: Sight): boolean =>
  interpreter === STOPPED && command !== InterpreterCommand.STOP;

export interface ProgramOptions {
  system: number;
  moveToStart: boolean;
}

/** Takes one program through the interpreter. Each command waits for a change of state, so that no old state counts. */
export class ProgramRun {
  constructor(
    private readonly motion: Motion,
    private readonly commands: readonly Command[],
    private readonly options: ProgramOptions,
  ) {}

  async run(): Promise<void> {
    const { motion } = this;
    let sight = await this.play(await this.load());
    while (sight.interpreter !== DONE) {
      if (sight.interpreter === STOPPED) throw failure(STOPPED_BY_OTHERS);
      else if (sight.interpreter === NOT_ALLOWED) sight = await this.playUnlessPaused(await this.goToStart());
      else if (sight.interpreter === PAUSED) {
        // Whoever paused it, it goes on only when it is told to.
        motion.pauseWanted = true;
        sight = await this.playUnlessPaused(sight);
      } else if (motion.pauseWanted) sight = await this.playUnlessPaused(await this.pause());
      else {
        motion.show(`running, ${Math.floor(motion.elapsedMs / 1000)} s`);
        sight = await motion.look();
      }
    }
  }

  private command(command: number): Promise<void> {
    return this.motion.write([this.motion.paths.interpreterCommand, command]);
  }

  /** Programs add up, and one that is sent in the state DONE starts by itself. So the reset has to show first. */
  private async load(): Promise<Sight> {
    const { motion } = this;
    motion.show('sending');
    await this.command(InterpreterCommand.RESET);
    await motion.expect(({ interpreter }) => interpreter !== STOPPED && 'The interpreter did not reset.');
    motion.begun = true;
    await motion.client.sendProgram(this.options.system, this.commands, { writer: motion });
    let sight = await motion.look();
    if (motion.pauseWanted && isUntouched(sight)) sight = await motion.sitOut((each) => !isUntouched(each));
    if (isUntouched(sight)) return sight;
    throw failure('Another client used the interpreter before the program was played.');
  }

  private async pause(): Promise<Sight> {
    await this.command(InterpreterCommand.PAUSE);
    return this.motion.expect((each) => runsProgram(each) && 'The program did not pause.');
  }

  /** From a state of rest. If somebody else has played, stopped or finished the program, that stands. */
  private async playUnlessPaused(atRest: Sight): Promise<Sight> {
    const { motion } = this;
    const overtaken = ({ interpreter }: Sight): boolean =>
      interpreter === RUNNING || interpreter === DONE || interpreter === STOPPED;
    const sight = motion.pauseWanted && !overtaken(atRest) ? await motion.sitOut(overtaken) : atRest;
    return overtaken(sight) || sight.interpreter === NOT_ALLOWED ? sight : this.play(sight);
  }

  private async play(sight: Sight): Promise<Sight> {
    this.motion.setOff();
    await this.command(InterpreterCommand.PLAY);
    return this.motion.expect(
      ({ interpreter }) =>
        (interpreter === sight.interpreter || interpreter === IN_TRANSITION) &&
        'The controller did not play the program.',
    );
  }

  /** Ends when the arm is there, or when a pause is wanted. */
  private async goToStart(): Promise<Sight> {
    const { motion } = this;
    const held = motion.paths.activateMoveToStart;
    if (!this.options.moveToStart) {
      throw failure('The arm is not where the program starts or resumes, and "moveToStart" is not set.');
    }
    motion.setOff();
    motion.show('moving to the start');
    await this.command(InterpreterCommand.MOVE_TO_START);
    let sight: Sight;
    do {
      sight = await motion.look(held);
      if (sight.interpreter === STOPPED) throw failure(STOPPED_BY_OTHERS);
    } while (sight.interpreter !== PAUSED && sight.interpreter !== DONE && !motion.pauseWanted);
    await motion.write([held, 0]);
    return sight;
  }
}
