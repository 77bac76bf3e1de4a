import type { NodeStatus } from 'node-red';
import { Scenario, type Pace, type ScenarioRequest } from '../../src/control/scenario/scenario';
import { ERROR_LEVELS } from '../../src/fsm/types';
import { MAX_LAG_MS } from '../../src/simulator/server/workers';
import { isRecord } from '../../src/support/collections';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import { flowsStarted, type Host, type Message } from '../kit/runtime/host';
import { simulatorOf } from '../kit/runtime/hosted-simulator';
import { choiceOf, durationOf, isBlank, numberOf } from '../kit/runtime/settings';
import { replayRequestOf } from './replay-request';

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
  'replay',
  'stopReplay',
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
  action: Exclude<(typeof ACTIONS)[number], 'replay'>,
  { payload, durationMs }: Message,
): ScenarioRequest {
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
    case 'stopReplay':
      return { action };
  }
}

function badgeOf({ running, speed, lagMs, replay }: Pace): NodeStatus {
  if (replay !== 'over') return { fill: 'blue', shape: replay === 'checking' ? 'ring' : 'dot', text: replay };
  const lag = lagMs > 0 ? `, lag ${lagMs} ms` : '';
  return running
    ? { fill: 'green', shape: 'dot', text: (speed === 1 ? 'running' : `running at ${speed}×`) + lag }
    : { fill: 'yellow', shape: 'ring', text: `paused${lag}` };
}

export function registerScenario(host: Host): void {
  defineFlowNode(host, 'mcx-scenario', (flow, settings) => {
    const fixed = isBlank(settings.action) ? undefined : choiceOf('action', settings.action, ACTIONS);
    const scenario = new Scenario(simulatorOf(host, settings.simulator));
    flow.onClose(() => scenario.close());
    const showPace = (): void => flow.setNote(badgeOf(scenario.pace));
    flow.whenFlowsStarted(() => setImmediate(showPace));

    // Any deploy may change the parameters and tags that a replay was checked against.
    flow.onClose(flowsStarted.on(() => scenario.endOwnReplay()));

    async function replay(message: Message): Promise<Message | undefined> {
      const playing = scenario.replay(replayRequestOf(host, settings, message), showPace);
      showPace();
      const report = await playing.finally(showPace);
      if (report.dropped > 0)
        flow.node.warn(
          `${report.dropped} of ${report.rows} rows were not seen: they are closer than Comm_task's cycles.`,
        );
      return flow.closed ? undefined : Object.assign(message, { replay: report });
    }

    flow.onInput(async (message) => {
      const action = fixed ?? choiceOf('msg.action', message.action, ACTIONS);
      if (action === 'replay') return replay(message);
      await scenario.run(requestOf(action, message));
      showPace();
      return message;
    });
  });
}
