import { logicPaths, Mode, State } from '../../protocol/standard-application';
import type { Module } from '../module';
import { toolPose } from './kinematics';
import { withParameters } from './with-parameters';

const JOINTS = 6;
const AT_REST = Array<number>(JOINTS).fill(0);

const specs = {
  jointPositionsActual: { length: JOINTS, kind: 'output', unit: 'rad' },
  manipulatorToolPoseActual: { length: JOINTS, kind: 'output' },
  hostInJointVelocity: { length: JOINTS, unit: 'rad_sec' },
  hostInSignalTimeout: { kind: 'parameter', unit: 'sec', value: 0.1 },
};

/** Six joints that follow the host's velocity, while engaged in manual joint mode and while the host keeps writing. */
export function manipulator(): Module {
  return withParameters('ManipulatorControl', specs, (parameters, module) => {
    const {
      jointPositionsActual: positions,
      manipulatorToolPoseActual: pose,
      hostInJointVelocity: velocity,
      hostInSignalTimeout: timeout,
    } = parameters;
    const [state, mode] = [module.request(logicPaths.state), module.request(logicPaths.mode)];
    let writes = velocity.writeCount;
    let silentCycles = Infinity;
    pose.value = toolPose(positions.value as number[]);

    return () => {
      if (velocity.writeCount !== writes) [writes, silentCycles] = [velocity.writeCount, 0];
      if (silentCycles === Infinity) return;
      if (silentCycles++ * module.dt >= timeout.get() - module.dt / 2) {
        silentCycles = Infinity;
        velocity.value = AT_REST;
      } else if (state.value === State.ENGAGED && mode.value === Mode.MANUAL_JOINT) {
        for (let joint = 0; joint < JOINTS; joint++) {
          const next = positions.get(joint) + velocity.get(joint) * module.dt;
          if (Number.isFinite(next)) positions.set(next, joint);
        }
        pose.value = toolPose(positions.value as number[]);
      }
    };
  });
}
