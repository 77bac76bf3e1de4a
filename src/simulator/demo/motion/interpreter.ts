import { InterpreterCommand, InterpreterState } from '../../../protocol/robot-application';
import { Mode, ModeCommand } from '../../../protocol/standard-application';
import { messageOf } from '../../../support/text';
import type { Robot } from '../robot';
import { DemoError } from '../state-logic';
import { Approach, isAt } from './approach';
import type { Arm } from './arm';
import type { Limit } from './move';
import { ProgramRun } from './program-run';
import type { Step } from './steps';
import type { Trajectory } from './trajectory';

const { STOPPED, RUNNING, PAUSED, NOT_ALLOWED, IN_TRANSITION, DONE } = InterpreterState;

export const MAX_BUFFER = { commands: 10_000, bytes: 1024 * 1024 };
/** Radians by which a joint may miss a program's first waypoint. */
const START_TOLERANCE = 1e-3;
const TO_START: Limit = { velocity: 1, acceleration: 2 };
/** Clients that poll every 0.1 s must see that a program has run. */
const LEAST_RUNNING_SECONDS = 0.25;

/** The buffer of commands, and the states in which it is played. */
export class Interpreter {
  private phase: number = STOPPED;
  private steps: Step[] = [];
  private bytes = 0;
  private run: ProgramRun;
  private readonly approach = new Approach();
  /** Running, but first on the way back to the trajectory. */
  private returning = false;
  private runningSeconds = 0;
  /** What a pause or a stop has left the arm braking on. */
  private abandoned: Trajectory | undefined;

  constructor(
    private readonly robot: Robot,
    private readonly dt: number,
  ) {
    this.run = this.newRun();
  }

  get state(): number {
    const { phase, robot } = this;
    if (phase !== STOPPED && phase !== PAUSED) return phase;
    return robot.arm && (robot.arm.follows(this.abandoned) || this.approach.isUnderWay(robot.arm))
      ? IN_TRANSITION
      : phase;
  }

  hasRoomFor(commands: number, bytes: number): boolean {
    return this.steps.length + commands <= MAX_BUFFER.commands && this.bytes + bytes <= MAX_BUFFER.bytes;
  }

  append(steps: readonly Step[], bytes: number): void {
    this.steps.push(...steps);
    this.bytes += bytes;
    if (this.phase === DONE && steps.length > 0) this.enter(RUNNING);
  }

  command(command: number): void {
    const { phase } = this;
    if (command === InterpreterCommand.STOP) this.stop();
    else if (command === InterpreterCommand.RESET) {
      [this.steps, this.bytes] = [[], 0];
      this.stop();
    } else if (phase === RUNNING) {
      if (command === InterpreterCommand.PAUSE) this.enter(PAUSED);
    } else if (phase !== DONE) this.withArm((arm) => this.begin(command, arm));
  }

  stop(): void {
    this.enter(STOPPED);
    this.run = this.newRun();
  }

  cycle(): void {
    if (this.phase === STOPPED) return;
    this.withArm((arm) => {
      if (this.phase === RUNNING) this.play(arm);
      else if (this.phase === NOT_ALLOWED && arm.moveToStartIsHeld()) {
        if (this.isAtStart(arm)) this.enter(PAUSED);
        else if (arm.mayMoveIn(Mode.MOVE_TO_START)) this.approach.drive(arm, this.run.start(arm), TO_START);
      }
    });
  }

  private begin(command: number, arm: Arm): void {
    if (command === InterpreterCommand.PLAY) this.enter(this.isAtStart(arm) ? RUNNING : NOT_ALLOWED);
    else if (command === InterpreterCommand.MOVE_TO_START) this.enter(this.isAtStart(arm) ? PAUSED : NOT_ALLOWED);
    else if (command === InterpreterCommand.PLAY_FROM_ACTUAL) {
      this.enter(RUNNING);
      this.returning = true;
    }
  }

  private play(arm: Arm): void {
    this.runningSeconds += this.dt;
    if (this.robot.logic?.wantedMode() !== Mode.AUTO_RUN) this.enter(PAUSED);
    else if (!arm.mayMoveIn(Mode.AUTO_RUN)) return;
    else if ((this.returning &&= !this.isAtStart(arm))) this.approach.drive(arm, this.run.start(arm), TO_START);
    else if (!this.run.finished) this.run.cycle(arm);
    else if (this.runningSeconds >= LEAST_RUNNING_SECONDS) this.enter(DONE);
  }

  private isAtStart(arm: Arm): boolean {
    const { run } = this;
    if (arm.follows(run.trajectory)) return true;
    return !this.approach.isUnderWay(arm) && isAt(arm, run.start(arm), run.hasMoved ? undefined : START_TOLERANCE);
  }

  /** Brings about the mode that goes with the phase, and leaves alone one that somebody else has chosen. */
  private enter(phase: number): void {
    const { logic } = this.robot;
    const wanted = logic?.wantedMode();
    if (phase === RUNNING) logic?.commandMode(ModeCommand.AUTO_RUN);
    else if (phase === NOT_ALLOWED) logic?.commandMode(ModeCommand.MOVE_TO_START);
    else if (phase !== DONE && (wanted === Mode.AUTO_RUN || wanted === Mode.MOVE_TO_START))
      logic?.commandMode(ModeCommand.PAUSE);
    this.abandoned = this.run.trajectory ?? this.abandoned;
    [this.phase, this.returning, this.runningSeconds] = [phase, false, 0];
  }

  /** Stops if the arm is not engaged, or if the program cannot go on. */
  private withArm(act: (arm: Arm) => void): void {
    const { arm, logic, warn } = this.robot;
    try {
      if (arm?.engaged) act(arm);
      else if (this.phase !== STOPPED) this.stop();
    } catch (error) {
      warn(`The motion program stopped at command ${this.run.index + 1}: ${messageOf(error).replace(/\.$/, '')}.`);
      this.stop();
      logic?.raiseError('forcedDisengaged', DemoError.PROGRAM_FAILED);
    }
  }

  private newRun(): ProgramRun {
    return new ProgramRun(this.steps, this.robot.store, this.dt);
  }
}
