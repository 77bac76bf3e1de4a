import { robotPaths } from '../../src/protocol/robot-application';
import { startController } from './controller';
import { clock } from './flow-driver';

export const HOME = [0, 0, Math.PI / 2, 0, Math.PI / 2, 0];
export const FAST = { vMax: 1, aMax: 5, omegaMax: 4, alfaMax: 20 };
const paths = robotPaths();
const COMMANDS = { 2: 'play', 3: 'toStart', 4: 'pause', 5: 'stop', 6: 'reset' };

/** The standard application on real sockets, with a few parameters under root/Plant for programs to use. */
export async function startRobot(options = {}) {
  const parameters = { gripper: { type: 'bool' }, count: { type: 'int32' }, force: {} };
  const controller = await startController(clock, { parameters, ...options });
  const value = (name) => controller.parameter(paths[name] ?? name).value;
  return Object.assign(controller, {
    value,
    joints: () => [...value('joints')],
    /** Programs and interpreter commands, as they were sent. */
    commands: () =>
      controller.requests.flatMap(({ type, body }) => {
        if (type.startsWith('MotionProgram')) return ['program'];
        const writes = type.startsWith('Set') ? (body.params ?? [body]) : [];
        return writes.filter(({ path }) => path === paths.interpreterCommand).map(({ value }) => COMMANDS[value[0]]);
      }),
    /** Whether the arm stays where it is for that long. */
    async rests(ms = 300) {
      const before = String(value('joints'));
      await clock.advance(ms, 10);
      return before === String(value('joints'));
    },
  });
}
