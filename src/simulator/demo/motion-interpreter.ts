import type { Module } from '../module';
import { commandsOf } from './commands';
import { Interpreter } from './motion/interpreter';
import type { Robot } from './robot';
import { withParameters } from './with-parameters';

const specs = {
  interpreterCommand: { type: 'int32', optional: true },
  actualStateOut: { type: 'int32', kind: 'output', optional: true },
};

/** Joins the interpreter to its command and its state. */
export function motionInterpreter(robot: Robot): Module {
  return withParameters('MotionInterpreter', specs, ({ interpreterCommand, actualStateOut }, module) => {
    const interpreter = new Interpreter(robot, module.dt);
    const nextCommand = commandsOf(interpreterCommand);
    let shown: number | undefined;
    const readInputs = (): void => {
      const command = nextCommand();
      if (command !== undefined) interpreter.command(command);
      if (interpreter.state !== shown) actualStateOut.set((shown = interpreter.state));
    };
    return {
      start() {
        robot.interpreter = interpreter;
        robot.readers.add(readInputs);
      },
      stop() {
        robot.interpreter = undefined;
        robot.readers.delete(readInputs);
        interpreter.stop();
      },
      iterate() {
        interpreter.cycle();
        readInputs();
      },
    };
  });
}
