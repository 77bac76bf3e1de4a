import { PointState } from '../../../protocol/robot-application';
import { Mode } from '../../../protocol/standard-application';
import type { ModuleContext } from '../../module';
import { JOINTS } from '../kinematics';
import type { Handles } from '../with-parameters';
import { Approach, isAt } from './approach';
import type { Arm } from './arm';
import { heldButton } from './held-button';
import { isPlace } from './move';

export const pointSpecs = {
  activateSemiAuto: { type: 'bool', optional: true },
  'semiAutoMotionGenerator/target': { length: JOINTS, unit: 'rad', optional: true },
  'semiAutoMotionGenerator/maxVel': { unit: 'rad_sec', value: 0.5, optional: true },
  'semiAutoMotionGenerator/maxAcc': { unit: 'rad_sec2', value: 1, optional: true },
  'semiAutoMotionGenerator/motionGenStateOut': { type: 'int32', kind: 'output', optional: true },
};

/** Moves to a point while its button is held. What it returns may be called between cycles too. */
export function pointGenerator(parameters: Handles<typeof pointSpecs>, arm: Arm, module: ModuleContext): () => void {
  const isHeld = heldButton(parameters.activateSemiAuto, module);
  const approach = new Approach();
  let shown: number | undefined;

  const run = (): number => {
    const target = parameters['semiAutoMotionGenerator/target'].value as number[];
    const velocity = parameters['semiAutoMotionGenerator/maxVel'].get();
    const acceleration = parameters['semiAutoMotionGenerator/maxAcc'].get();
    if (!arm.mayMoveIn(Mode.SEMI_AUTO) || !isPlace(target) || !(velocity > 0 && acceleration > 0))
      return PointState.NOT_ALLOWED;
    if (!arm.busy && isAt(arm, target)) return PointState.WAITING;
    approach.drive(arm, target, { velocity, acceleration });
    return PointState.RUNNING;
  };
  return () => {
    const state = isHeld() ? run() : approach.isUnderWay(arm) ? PointState.STOPPING : PointState.WAITING;
    if (state !== shown) parameters['semiAutoMotionGenerator/motionGenStateOut'].set((shown = state));
  };
}
