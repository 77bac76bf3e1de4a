import type { Module } from '../module';
import { commandsOf } from './commands';
import { Arm, armSpecs } from './motion/arm';
import { jogs, jogSpecs } from './motion/jog';
import { pointGenerator, pointSpecs } from './motion/point-generator';
import type { Robot } from './robot';
import { withParameters } from './with-parameters';

/** The arm, and the ways to move it by hand. */
export function manipulator(robot: Robot): Module {
  return withParameters('ManipulatorControl', { ...armSpecs, ...jogSpecs, ...pointSpecs }, (parameters, module) => {
    const arm = new Arm(parameters, module);
    const jog = jogs(parameters, arm, module.dt);
    const moveToPoint = pointGenerator(parameters, arm, module);
    const nextToolUpdate = commandsOf(parameters['mechanism/update']);
    const readInputs = (): void => {
      if (nextToolUpdate() !== undefined) arm.applyToolOffset();
      // Asking starts the time after which a write lapses.
      arm.moveToStartIsHeld();
      moveToPoint();
    };
    return {
      start() {
        robot.arm = arm;
        robot.readers.add(readInputs);
      },
      stop() {
        robot.arm = undefined;
        robot.readers.delete(readInputs);
        arm.halt();
      },
      iterate() {
        readInputs();
        arm.cycle();
        jog();
      },
    };
  });
}
