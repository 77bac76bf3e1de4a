import type { NodeStatus } from 'node-red';
import { readAlarmTexts } from '../../src/control/machine/alarm-texts';
import { COMMANDS, MODES, type MachineRequest } from '../../src/control/machine/commands';
import { Machine, UNKNOWN, type MachineReport } from '../../src/control/machine/machine';
import type { ModeName } from '../../src/protocol/standard-application';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import type { Host, Message } from '../kit/runtime/host';
import { choiceOf, durationOf, isBlank } from '../kit/runtime/settings';

const DEFAULT_TIMEOUT_MS = 10_000;

/** "manual joint" and "manualJoint" are both MANUAL_JOINT. */
function asConstant(words: string): string {
  return words
    .trim()
    .replace(/(?<=[a-z])(?=[A-Z])|[ -]/g, '_')
    .toUpperCase();
}

function modeOf(name: string, value: unknown): ModeName {
  return choiceOf(name, typeof value === 'string' ? asConstant(value) : value, MODES);
}

/** The topic goes first: a message may still carry the action that it had for an earlier node. */
function commandOf({ topic, action }: Message): MachineRequest['command'] {
  return isBlank(action) || COMMANDS.some((command) => command === topic)
    ? choiceOf('msg.topic', topic, COMMANDS)
    : choiceOf('msg.action', action, COMMANDS);
}

function badgeOf({ state, mode, errors }: MachineReport): NodeStatus {
  if (state === UNKNOWN) return { fill: 'yellow', shape: 'ring', text: UNKNOWN };
  const stopped = state.includes('ESTOP') || errors.some(({ level }) => level === 'EMERGENCY_STOP');
  const fill = stopped ? 'red' : errors.length > 0 || state.includes('FORCED') ? 'yellow' : 'green';
  return { fill, shape: 'dot', text: [state, mode].filter(Boolean).join(', ') };
}

export function registerMachine(host: Host): void {
  defineFlowNode(host, 'mcx-machine', (flow, settings) => {
    const fixedCommand = isBlank(settings.command) ? undefined : choiceOf('command', settings.command, COMMANDS);
    const fixedMode = isBlank(settings.mode) ? undefined : modeOf('mode', settings.mode);
    const options = {
      timeoutMs: durationOf('timeout', settings.timeout, DEFAULT_TIMEOUT_MS),
      alarmTexts: readAlarmTexts(settings.alarmTexts),
    };
    const machine = new Machine(flow.connect(settings.connection), options, {
      changed(payload, timestamp) {
        flow.setNote(badgeOf(payload));
        flow.send([null, { payload, timestamp }]);
      },
      alarm: (payload, timestamp) => flow.send([null, null, { topic: 'alarm', payload, timestamp }]),
      problem: (error) => flow.report(error),
    });
    flow.onClose(() => machine.close());

    flow.onInput(async (message) => {
      const command = fixedCommand ?? commandOf(message);
      await machine.run(
        command === 'mode' ? { command, mode: fixedMode ?? modeOf('msg.payload', message.payload) } : { command },
      );
      return [message, null];
    });
  });
}
