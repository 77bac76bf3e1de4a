import type { NodeStatus } from 'node-red';
import { Scenario, type Pace, type ScenarioRequest } from '../../src/control/scenario/scenario';
import { ERROR_LEVELS } from '../../src/fsm/types';
import { MAX_LAG_MS } from '../../src/simulator/server/workers';
import { isRecord } from '../../src/support/collections';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import type { Host, Message } from '../kit/runtime/host';
import { simulatorOf } from '../kit/runtime/hosted-simulator';
import { choiceOf, durationOf, isBlank, numberOf } from '../kit/runtime/settings';

const ACTIONS = [
  'pause',
  'resume',
  'step',
  'speed',
  'lag',
  'dropConnections',
  'expireSessions',
  'restart',
  'raiseError',
] as const;
const MAX_STEPS = 3_600_000;

function errorRequestOf(payload: unknown): ScenarioRequest {
  const details = isRecord(payload) ? payload : typeof payload === 'string' ? { level: payload } : { code: payload };
  return {
    action: 'raiseError',
    level: choiceOf('level', details.level, ERROR_LEVELS, 'emergencyStop'),
    code: numberOf('code', details.code, { fallback: 100, min: 0, max: 0xffffffff, whole: true }),
  };
}

function requestOf(
  { action: wanted, payload, durationMs }: Message,
  fixed?: (typeof ACTIONS)[number],
): ScenarioRequest {
  const action = fixed ?? choiceOf('msg.action', wanted, ACTIONS);
  const outageMs = durationOf('msg.durationMs', durationMs, 0, 0);
  switch (action) {
    case 'step':
      return { action, cycles: numberOf('msg.payload', payload, { fallback: 1, min: 1, max: MAX_STEPS, whole: true }) };
    case 'speed':
      return { action, speed: numberOf('msg.payload', payload, { fallback: 1, min: 0.001, max: 1000 }) };
    case 'lag':
      return { action, lagMs: numberOf('msg.payload', payload, { fallback: 0, min: 0, max: MAX_LAG_MS }) };
    case 'raiseError':
      return errorRequestOf(payload);
    case 'dropConnections':
    case 'restart':
      return { action, outageMs };
    case 'pause':
    case 'resume':
    case 'expireSessions':
      return { action };
  }
}

function badgeOf({ running, speed, lagMs }: Pace): NodeStatus {
  const lag = lagMs > 0 ? `, lag ${lagMs} ms` : '';
  return running
    ? { fill: 'green', shape: 'dot', text: (speed === 1 ? 'running' : `running at ${speed}×`) + lag }
    : { fill: 'yellow', shape: 'ring', text: `paused${lag}` };
}

export function registerScenario(host: Host): void {
  defineFlowNode(host, 'mcx-scenario', (flow, settings) => {
    const action = isBlank(settings.action) ? undefined : choiceOf('action', settings.action, ACTIONS);
    const scenario = new Scenario(simulatorOf(host, settings.simulator));
    flow.onClose(() => scenario.close());
    const showPace = (): void => flow.setNote(badgeOf(scenario.pace));
    flow.whenFlowsStarted(() => setImmediate(showPace));

    flow.onInput(async (message) => {
      await scenario.run(requestOf(message, action));
      showPace();
      return message;
    });
  });
}
