import { encodeValue } from '../../src/protocol/encode-value';
import { encodeCommands } from '../../src/protocol/motion-commands';
import { robotPaths } from '../../src/protocol/robot-application';
import { decodeErrorList, logicPaths } from '../../src/protocol/standard-application';
import { ClientSession } from '../../src/simulator/server/client-session';
import { Simulator } from '../../src/simulator/simulator';
import { afterTest } from './cleanup';
import { ManualClock } from './manual-clock';

const paths = { ...robotPaths(), ...logicPaths };

const moveBody = (places, limits) => ({
  constraint: { type: 2, velaccValues: { vMax: 0.5, aMax: 2, omegaMax: 3, alfaMax: 12, ...limits } },
  referenceJoint: { coordinates: [] },
  waypoints: places.map((coordinates) => ({ pose: { coordinates }, constraint: { type: 0, factor: 0.1 } })),
});
export const moveJ = (places, limits = {}) => ({ type: 'MoveJ', body: moveBody(places, limits) });
export const moveL = (places, limits = {}) => ({ type: 'MoveL', body: moveBody(places, limits) });
export const moveC = (places, angle = 0) => ({ type: 'MoveC', body: { ...moveBody(places, {}), angle } });

/** The standard application, run cycle by cycle, and a client of it. No time passes between requests. */
export function simulatedRobot({ modules = [], ...options } = {}) {
  const warnings: string[] = [];
  const warn = (message) => warnings.push(message);
  const simulator = new Simulator({
    clock: new ManualClock(),
    warn,
    demo: true,
    frameFormat: 1,
    accounts: [],
    ...options,
  });
  afterTest(() => simulator.close());
  for (const entry of modules) simulator.addModule(entry);
  simulator.settle();
  simulator.pacer.pause();
  const parameter = (name) => simulator.store.require(paths[name] ?? `root/${name}`);
  const ask = (type, body, group = 1) =>
    new ClientSession(simulator, { anonymousGroup: group }, simulator.publisher).answer({ type, body });
  const robot = {
    simulator,
    warnings,
    ask,
    get: (name) => parameter(name).value,
    set(name, value) {
      const { path, info } = parameter(name);
      ask('SetParameterMsg', { path, value: encodeValue(info, value) });
    },
    send: (commands, group = 1) =>
      ask('MotionProgram', { name: '', id: 1, commandlist: encodeCommands(commands) }, group).body.status,
    errors: () => decodeErrorList(robot.get('activeErrors')).map(({ level, code }) => `${level} ${code}`),
    run(ms, eachCycle = (): unknown => undefined) {
      for (let cycle = 0; cycle < ms; cycle++) {
        eachCycle();
        simulator.application.step();
      }
    },
    /** Returns the milliseconds that it took. */
    until(name, value, eachCycle = undefined) {
      for (let ms = 0; ms < 20_000; ms++) {
        if (robot.get(name) === value) return ms;
        robot.run(1, eachCycle);
      }
      throw new Error(`${name} stays ${robot.get(name)}, and does not become ${value}. ${warnings.join(' ')}`);
    },
    /** With the arm put at `joints`. */
    engage(joints = robot.get('joints')) {
      simulator.robot.arm?.moveTo(joints);
      robot.set('stateCommand', 2);
      robot.until('state', 4);
    },
  };
  return robot;
}
