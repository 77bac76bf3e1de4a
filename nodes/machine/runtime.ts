import type { NodeStatus } from 'node-red';
import { COMMANDS, MODES, type MachineRequest } from '../../src/control/machine/commands';
import type { NamedCondition } from '../../src/control/machine/condition';
import { Machine } from '../../src/control/machine/machine';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import type { Host, Message } from '../kit/runtime/host';
import { choiceOf, durationOf } from '../kit/runtime/settings';

const DEFAULT_TIMEOUT_MS = 10_000;

/** "manual joint" and "manualJoint" are both MANUAL_JOINT. */
function asConstant(words: string): string {
  return words
    .trim()
    .replace(/(?<=[a-z])(?=[A-Z])|[ -]/g, '_')
    .toUpperCase();
}

function requestOf({ topic, payload }: Message): MachineRequest {
  const command = choiceOf('msg.topic', topic, COMMANDS);
  if (command !== 'mode') return { command };
  return { command, mode: choiceOf('msg.payload', typeof payload === 'string' ? asConstant(payload) : payload, MODES) };
}

function badgeOf({ state, mode, errors }: NamedCondition): NodeStatus {
  return { fill: errors.length > 0 ? 'yellow' : 'green', shape: 'dot', text: [state, mode].filter(Boolean).join(', ') };
}

export function registerMachine(host: Host): void {
  defineFlowNode(host, 'mcx-machine', (flow, settings) => {
    const options = { timeoutMs: durationOf('timeout', settings.timeout, DEFAULT_TIMEOUT_MS) };
    const machine = new Machine(flow.connect(settings.connection), options, {
      changed(payload, timestamp) {
        flow.setNote(badgeOf(payload));
        flow.send([null, { payload, timestamp }]);
      },
      problem: (error) => flow.report(error),
    });
    flow.onClose(() => machine.close());

    flow.onInput(async (message) => {
      await machine.run(requestOf(message));
      return [message, null];
    });
  });
}
