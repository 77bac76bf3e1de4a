import { setImmediate as nextTurn } from 'node:timers/promises';
import { ERROR_LEVELS } from '../../src/fsm/types';
import { MAX_LAG_MS } from '../../src/simulator/server/workers';
import type { Simulator } from '../../src/simulator/simulator';
import { isRecord } from '../../src/support/collections';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import type { FlowNode } from '../kit/runtime/flow-node';
import type { Host, Message } from '../kit/runtime/host';
import { choiceOf, durationOf, numberOf } from '../kit/runtime/settings';
import { simulatorOf } from '../kit/runtime/hosted-simulator';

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
const STEPS_PER_TURN = 50;

async function step(flow: FlowNode, simulator: Simulator, cycles: number): Promise<void> {
  simulator.pacer.pause();
  for (let done = 1; done <= cycles && !flow.closed; done++) {
    simulator.application.step();
    if (done % STEPS_PER_TURN === 0) await nextTurn();
  }
}

function raiseError(simulator: Simulator, payload: unknown): void {
  const details = isRecord(payload) ? payload : typeof payload === 'string' ? { level: payload } : { code: payload };
  const level = choiceOf('level', details.level, ERROR_LEVELS, 'emergencyStop');
  simulator.raiseError(level, numberOf('code', details.code, { fallback: 100, min: 0, max: 0xffffffff, whole: true }));
}

async function act(
  flow: FlowNode,
  simulator: Simulator,
  { action: wanted, payload, durationMs }: Message,
): Promise<void> {
  const action = choiceOf('msg.action', wanted, ACTIONS);
  const outageMs = durationOf('msg.durationMs', durationMs, 0, 0);
  simulator.settle();
  simulator.catchUp();
  if (action === 'pause') simulator.pacer.pause();
  else if (action === 'resume') simulator.pacer.resume();
  else if (action === 'step')
    await step(flow, simulator, numberOf('msg.payload', payload, { fallback: 1, min: 1, max: MAX_STEPS, whole: true }));
  else if (action === 'speed')
    simulator.pacer.setSpeed(numberOf('msg.payload', payload, { fallback: 1, min: 0.001, max: 1000 }));
  else if (action === 'lag')
    simulator.server.lagMs = numberOf('msg.payload', payload, { fallback: 0, min: 0, max: MAX_LAG_MS });
  else if (action === 'expireSessions') simulator.server.expireSessions();
  else if (action === 'raiseError') raiseError(simulator, payload);
  else {
    if (action === 'restart') simulator.restart();
    simulator.server.refuseFor(outageMs);
  }
}

export function registerScenario(host: Host): void {
  defineFlowNode(host, 'mcx-scenario', (flow, settings) => {
    const simulator = simulatorOf(host, settings.simulator);
    const showPace = (): void => {
      const { running, speed } = simulator.pacer;
      const { lagMs } = simulator.server;
      const lag = lagMs > 0 ? `, lag ${lagMs} ms` : '';
      flow.setNote(
        running
          ? { fill: 'green', shape: 'dot', text: (speed === 1 ? 'running' : `running at ${speed}×`) + lag }
          : { fill: 'yellow', shape: 'ring', text: `paused${lag}` },
      );
    };
    flow.whenFlowsStarted(() => setImmediate(showPace));

    flow.onInput(async (message) => {
      await act(flow, simulator, message);
      showPace();
      return message;
    });
  });
}
