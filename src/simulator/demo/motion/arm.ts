import { logicPaths, State } from '../../../protocol/standard-application';
import { frameOf, interpolate, type Frame } from '../../../support/rotation';
import type { Vector } from '../../../support/vector';
import type { ModuleContext } from '../../module';
import type { Handles } from '../with-parameters';
import { JOINTS, NO_TOOL, toolPose } from '../kinematics';
import { heldButton } from './held-button';
import { isPlace } from './move';
import type { Trajectory } from './trajectory';

export const armSpecs = {
  jointPositionsActual: { length: JOINTS, kind: 'output', unit: 'rad' },
  manipulatorToolPoseActual: { length: 6, kind: 'output' },
  jointPositionsTarget: { length: JOINTS, kind: 'output', unit: 'rad', optional: true },
  safetySpeedFactor: { value: 1, optional: true },
  activateMoveToStart: { type: 'bool', optional: true },
  'mechanism/ttOffset': { length: 6, optional: true },
  'mechanism/update': { type: 'int32', optional: true },
  'mechanism/tooltipFader/fadeTime': { kind: 'parameter_volatile', unit: 'sec', value: 0.5, optional: true },
};

/** The joints and the tool. It follows one trajectory at a time, and brakes on one that is no longer driven. */
export class Arm {
  /** The offset that was last applied, which moves are planned with. */
  tool = NO_TOOL;
  readonly moveToStartIsHeld: () => boolean;
  private shownTool = NO_TOOL;
  private fade: { from: Frame; share: number } | undefined;
  private trajectory: Trajectory | undefined;
  private driven = false;
  private readonly logic;

  constructor(
    private readonly parameters: Handles<typeof armSpecs>,
    private readonly module: ModuleContext,
  ) {
    this.logic = { state: module.request(logicPaths.state), mode: module.request(logicPaths.mode) };
    this.moveToStartIsHeld = heldButton(parameters.activateMoveToStart, module);
    this.show();
  }

  get joints(): Vector {
    return this.parameters.jointPositionsActual.value as number[];
  }

  get engaged(): boolean {
    return this.logic.state.value === State.ENGAGED;
  }

  get busy(): boolean {
    return this.trajectory !== undefined;
  }

  get speedFactor(): number {
    return Math.min(1, Math.max(0, this.parameters.safetySpeedFactor.get())) || 0;
  }

  mayMoveIn(mode: number): boolean {
    return this.engaged && this.logic.mode.value === mode;
  }

  follows(trajectory: Trajectory | undefined): boolean {
    return trajectory !== undefined && trajectory === this.trajectory;
  }

  /** For one cycle. The trajectory must be where the arm is. */
  drive(trajectory: Trajectory): void {
    this.trajectory ??= trajectory;
    if (this.trajectory === trajectory) this.driven = true;
  }

  moveTo(joints: Vector): void {
    joints.forEach((angle, joint) => this.parameters.jointPositionsActual.set(angle, joint));
    this.show();
  }

  applyToolOffset(): void {
    const offset = this.parameters['mechanism/ttOffset'].value as number[];
    if (isPlace(offset)) [this.tool, this.fade] = [frameOf(offset), { from: this.shownTool, share: 0 }];
  }

  /** At once, as the brakes do. */
  halt(): void {
    this.trajectory?.halt();
    [this.trajectory, this.driven] = [undefined, false];
  }

  cycle(): void {
    const { fade, trajectory } = this;
    if (fade) {
      const seconds = this.parameters['mechanism/tooltipFader/fadeTime'].get();
      fade.share += seconds > 0 ? this.module.dt / seconds : 1;
      this.shownTool = fade.share < 1 ? interpolate(fade.from, this.tool, fade.share) : this.tool;
      if (fade.share >= 1) this.fade = undefined;
      this.show();
    }
    if (trajectory && !this.engaged) this.halt();
    if (!trajectory || !this.busy) return;
    trajectory.advance(this.module.dt, this.driven ? this.speedFactor : 0);
    this.moveTo(trajectory.joints);
    if (trajectory.ended || !(this.driven || trajectory.moving)) this.trajectory = undefined;
    this.driven = false;
  }

  private show(): void {
    const { joints, parameters } = this;
    joints.forEach((angle, joint) => parameters.jointPositionsTarget.set(angle, joint));
    toolPose(joints, this.shownTool).forEach((value, at) => parameters.manipulatorToolPoseActual.set(value, at));
  }
}
