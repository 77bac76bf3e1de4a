import { Mode } from '../../../protocol/standard-application';
import { multiply, rotationAbout } from '../../../support/rotation';
import { add, largest, subtract, type Vector } from '../../../support/vector';
import { JOINTS, jointsFor, toolFrame } from '../kinematics';
import type { Handles } from '../with-parameters';
import type { Arm } from './arm';
import { JOINT_LIMIT } from './move';
import type { ParameterHandle } from '../../parameter';

const AT_REST = Array<number>(JOINTS).fill(0);
/** Near a singularity the step is halved this often, before the arm stands still. */
const MAX_HALVINGS = 8;

export const jogSpecs = {
  hostInJointVelocity: { length: JOINTS, unit: 'rad_sec' },
  hostInSignalTimeout: { kind: 'parameter', unit: 'sec', value: 0.1 },
  hostInToolVelocity: { length: 6, optional: true },
};

function jogJoints({ joints }: Arm, velocity: Vector, dt: number): Vector {
  return add(joints, velocity, dt).map((next, joint) => (Number.isFinite(next) ? next : (joints[joint] ?? 0)));
}

/** The velocity is in the base frame, in the order of a pose. */
function jogTool({ joints, tool, speedFactor }: Arm, velocity: Vector, dt: number): Vector {
  if (largest(velocity) * speedFactor === 0) return joints;
  const { position, rotation } = toolFrame(joints, tool);
  const turning = velocity.slice(3).reverse();
  for (let halvings = 0; halvings <= MAX_HALVINGS; halvings++) {
    const seconds = (dt * speedFactor) / 2 ** halvings;
    const turn = rotationAbout(turning.map((rate) => rate * seconds));
    const target = { position: add(position, velocity, seconds), rotation: multiply(turn, rotation) };
    const next = jointsFor(target, joints, tool);
    if (next && largest(subtract(next, joints)) <= JOINT_LIMIT.velocity * dt) return next;
  }
  return joints;
}

/** Returns the cycle of both jogs. Each follows the host's velocity in its own mode, while the host keeps writing. */
export function jogs(parameters: Handles<typeof jogSpecs>, arm: Arm, dt: number): () => void {
  const jog = (velocity: ParameterHandle, mode: number, step: typeof jogJoints): (() => void) => {
    let writes = velocity.writeCount;
    let silentCycles = Infinity;
    return () => {
      if (velocity.writeCount !== writes) [writes, silentCycles] = [velocity.writeCount, 0];
      if (silentCycles === Infinity) return;
      if (silentCycles++ * dt >= parameters.hostInSignalTimeout.get() - dt / 2) {
        silentCycles = Infinity;
        velocity.value = AT_REST;
      } else if (!arm.busy && arm.mayMoveIn(mode)) arm.moveTo(step(arm, velocity.value as number[], dt));
    };
  };
  const ofJoints = jog(parameters.hostInJointVelocity, Mode.MANUAL_JOINT, jogJoints);
  const ofTool = jog(parameters.hostInToolVelocity, Mode.MANUAL_CART, jogTool);
  return () => {
    ofJoints();
    ofTool();
  };
}
