import type { McxError } from '../../protocol/errors';
import { infoFromSpec } from '../../protocol/parameter-spec';
import { DEFAULT_TASK, type ModuleEntry } from '../application';
import { logic, type LogicServices } from './logic';
import { manipulator } from './manipulator';
import { motionInterpreter } from './motion-interpreter';
import type { Robot } from './robot';
import { signalGenerators } from './signal-generator';
import { testInputs } from './test-inputs';

/** The user parameters of the standard application. A package or a snapshot may declare them otherwise. */
export const demoParameters = [infoFromSpec('root/UserParameters/IO/gripper', {})];

/** The modules of the standard application. */
export function demoModules(services: LogicServices, robot: Robot, failed: (error: McxError) => void): ModuleEntry[] {
  return [
    { name: 'Logic', task: 'Logic_task', create: () => logic(services), failed },
    { name: 'Control', task: DEFAULT_TASK, create: testInputs, failed },
    { name: 'ManipulatorControl', task: DEFAULT_TASK, create: () => manipulator(robot), failed },
    {
      name: 'MotionInterpreter',
      task: DEFAULT_TASK,
      create: () => motionInterpreter(robot),
      failed,
      replaceable: true,
    },
    { name: 'SignalGenerators', task: DEFAULT_TASK, create: signalGenerators, failed },
  ];
}
