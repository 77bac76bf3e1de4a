import { decodeValue } from '../../../protocol/decode-value';
import { elementCodec } from '../../../protocol/elements';
import { encodeValue } from '../../../protocol/encode-value';
import { DataType } from '../../../protocol/enums';
import type { ParameterInfo } from '../../../protocol/messages';
import type { Vector } from '../../../support/vector';
import type { ParameterStore } from '../../parameter-store';
import type { Arm } from './arm';
import type { Move, Work } from './move';
import { plan, startOf } from './planner';
import type { Step } from './steps';
import type { Trajectory } from './trajectory';

/** Points of a path that are solved in one cycle. */
const WORK_IN_A_CYCLE = 4;

/** A set converts its value to the parameter's type. Throws if it does not fit. */
export function encodeSet(info: ParameterInfo, value: number): Buffer {
  if (info.dataType === DataType.BOOL) return encodeValue(info, value !== 0);
  return encodeValue(info, elementCodec(info.dataType)?.range ? Math.trunc(value) : value);
}

/** One pass through the buffer. It keeps its place for as long as it is not called. */
export class ProgramRun {
  index = 0;
  /** The move that is under way. */
  trajectory: Trajectory | undefined;
  /** Where the last move left the arm. */
  private place: Vector | undefined;
  private step: Work<void> | undefined;

  constructor(
    private readonly steps: readonly Step[],
    private readonly store: () => ParameterStore,
    private readonly dt: number,
  ) {}

  get finished(): boolean {
    return this.index === this.steps.length;
  }

  get hasMoved(): boolean {
    return this.place !== undefined;
  }

  /** Where the arm must be for the run to go on. Throws if that is out of reach. */
  start(arm: Arm): Vector {
    if (this.place) return this.trajectory?.joints ?? this.place;
    const first = this.steps.find((step, index) => index >= this.index && step.kind === 'move');
    return first?.kind === 'move' ? startOf(first.move, arm.joints, arm.tool) : arm.joints;
  }

  /** Throws if the step cannot be done. */
  cycle(arm: Arm): void {
    const step = this.steps[this.index];
    if (!step || !(this.step ??= this.perform(step, arm)).next().done) return;
    this.step = undefined;
    this.index++;
  }

  /** Yields at the end of each cycle. */
  private *perform(step: Step, arm: Arm): Work<void> {
    if (step.kind === 'move') yield* this.move(step.move, arm);
    else if (step.kind === 'set') {
      const parameter = this.store().require(step.path);
      parameter.write(encodeSet(parameter.info, step.value));
    } else {
      const met = (): boolean => step.path !== undefined && this.read(step.path) === step.value;
      for (let cycles = 0; !met() && cycles * this.dt < step.seconds; cycles++) yield;
    }
  }

  /** As clients see it, with any force. */
  private read(path: string): number {
    const parameter = this.store().require(path);
    return Number([decodeValue(parameter.info, parameter.visible())].flat()[0]);
  }

  private *move(move: Move, arm: Arm): Work<void> {
    while (arm.busy) yield;
    this.place = arm.joints;
    const planning = plan(move, this.place, arm.tool);
    for (let done = 1; !this.trajectory; done++) {
      const result = planning.next();
      if (result.done) this.trajectory = result.value;
      else if (done % WORK_IN_A_CYCLE === 0) yield;
    }
    while (!this.trajectory.ended) {
      arm.drive(this.trajectory);
      yield;
    }
    [this.place, this.trajectory] = [this.trajectory.end, undefined];
  }
}
