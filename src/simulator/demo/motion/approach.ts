import { largest, subtract, type Vector } from '../../../support/vector';
import type { Arm } from './arm';
import { SAME_PLACE } from './joint-path';
import type { Limit } from './move';
import { straightTo } from './planner';
import type { Trajectory } from './trajectory';

export function isAt(arm: Arm, joints: Vector, tolerance = SAME_PLACE): boolean {
  return largest(subtract(arm.joints, joints)) <= tolerance;
}

/** Takes the arm straight to a set of joints, for as long as `drive` is called in each cycle. */
export class Approach {
  private current: { trajectory: Trajectory; request: string } | undefined;

  isUnderWay(arm: Arm): boolean {
    return arm.follows(this.current?.trajectory);
  }

  /** With another target or limit, the arm first comes to rest. */
  drive(arm: Arm, target: Vector, limit: Limit): void {
    const request = [target, limit.velocity, limit.acceleration].join();
    if (!arm.busy) this.current = { trajectory: straightTo(target, arm.joints, limit), request };
    if (this.current?.request === request && (!arm.busy || this.isUnderWay(arm))) arm.drive(this.current.trajectory);
  }
}
