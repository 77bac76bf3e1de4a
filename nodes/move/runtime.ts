import { ACTIONS } from '../../src/control/move/actions';
import { forward, inverse } from '../../src/control/move/kinematics';
import { Mover } from '../../src/control/move/mover';
import {
  DEFAULT_SPEEDS,
  DEFAULT_TIMEOUT_MS,
  positive,
  readJoints,
  readPose,
  readSteps,
  readTarget,
  type Speeds,
} from '../../src/control/move/steps';
import { MAX_SYSTEM } from '../../src/protocol/robot-application';
import { isList, keysOf } from '../../src/support/collections';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import type { Host, Settings } from '../kit/runtime/host';
import { choiceOf, durationOf, flagOf, isBlank, numberOf } from '../kit/runtime/settings';
import { servePositionRoute } from './position-route';

function speedsOf(settings: Settings): Speeds {
  const speeds = { ...DEFAULT_SPEEDS };
  for (const name of keysOf(speeds)) {
    const rule = { fallback: speeds[name], min: 0, max: Infinity };
    speeds[name] = positive(`"${name}"`, numberOf(name, settings[name], rule));
  }
  return speeds;
}

export function registerMove(host: Host): void {
  servePositionRoute(host);
  defineFlowNode(host, 'mcx-move', (flow, settings) => {
    const fixedAction = isBlank(settings.action) ? undefined : choiceOf('action', settings.action, ACTIONS);
    const system = numberOf('system', settings.system, { fallback: 0, min: 0, max: MAX_SYSTEM, whole: true });
    const { steps } = settings;
    const ownSteps = isBlank(steps) || (isList(steps) && steps.length === 0) ? undefined : steps;
    // A fault in them shows at the deploy, unless the node also takes stops, which must always work.
    if (ownSteps && fixedAction === 'run') readSteps(ownSteps);
    if (ownSteps && fixedAction === 'point') readTarget(ownSteps);
    const options = {
      system,
      moveToStart: flagOf('moveToStart', settings.moveToStart, false),
      timeoutMs: durationOf('timeout', settings.timeout, DEFAULT_TIMEOUT_MS),
      speeds: speedsOf(settings),
    };
    const client = flow.connect(settings.connection);
    const mover = new Mover(client, {
      ...options,
      show: (text) =>
        flow.setNote(text === undefined ? text : { fill: 'blue', shape: text === 'paused' ? 'ring' : 'dot', text }),
    });
    flow.onClose(() => mover.close());

    flow.onInput(async (message) => {
      const action = fixedAction ?? choiceOf('msg.action', message.action, ACTIONS);
      if (action === 'point') await mover.point(readTarget(ownSteps ?? message.payload));
      else if (action === 'run') await mover.run(readSteps(ownSteps ?? message.payload));
      else if (action === 'forward') {
        message.payload = await forward(client, system, readJoints('msg.payload', message.payload));
      } else if (action === 'inverse') {
        const seed = isBlank(message.seed) ? undefined : readJoints('msg.seed', message.seed);
        message.payload = await inverse(client, system, readPose('msg.payload', message.payload), seed);
      } else await mover[action]();
      return message;
    });
  });
}
