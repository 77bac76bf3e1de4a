import type { NodeStatus } from 'node-red';
import { DEFAULT_WINDOW } from '../../src/control/capture/limits';
import { Recorder, type Capture, type RecorderState } from '../../src/control/capture/recorder';
import { TRIGGER_KINDS, type TriggerRule } from '../../src/control/capture/trigger';
import { MAX_DIVIDER } from '../../src/protocol/limits';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import { NodeIndex, type Host, type Message, type Settings } from '../kit/runtime/host';
import { configuredPaths } from '../kit/runtime/paths';
import { choiceOf, durationOf, numberOf, textOf, withEnvironment } from '../kit/runtime/settings';
import { serveCaptureRoutes } from './routes';

function badgeOf({ phase, captures, problems }: RecorderState): NodeStatus {
  const parts = [phase === 'waiting' ? 'no frames' : phase];
  if (captures > 0) parts.push(`${captures} captured`);
  if (problems > 0) parts.push(`${problems} not usable`);
  const healthy = phase === 'capturing' ? 'blue' : 'green';
  return { fill: problems > 0 || phase === 'waiting' ? 'yellow' : healthy, shape: 'dot', text: parts.join(', ') };
}

function triggerOf(path: string, settings: Settings): TriggerRule | undefined {
  if (path === '') return undefined;
  return {
    path,
    on: choiceOf('triggerOn', settings.triggerOn, TRIGGER_KINDS, 'rises'),
    level: numberOf('level', settings.level, { fallback: 0, min: -Infinity, max: Infinity }),
  };
}

function messageOf({ cause, rows, triggerTime, missed, ignored, cutShort }: Capture): Message {
  const message: Message = { ...cause, payload: rows, triggerTime, missed, ignored, cutShort };
  // A chart and mcx-scenario would take the action for their own.
  delete message.action;
  if (!cutShort) delete message.cutShort;
  return message;
}

export function registerCapture(host: Host): void {
  const recorders = new NodeIndex<Recorder>();
  serveCaptureRoutes(host, recorders);

  defineFlowNode(host, 'mcx-capture', (flow, settings) => {
    const triggerPath = withEnvironment(host, flow.node, textOf('triggerPath', settings.triggerPath)).trim();
    const options = {
      paths: [configuredPaths(host, flow.node, settings.paths) ?? []].flat(),
      divider: numberOf('divider', settings.divider, { fallback: 1, min: 1, max: MAX_DIVIDER, whole: true }),
      beforeMs: durationOf('beforeMs', settings.beforeMs, DEFAULT_WINDOW.beforeMs, 0),
      afterMs: durationOf('afterMs', settings.afterMs, DEFAULT_WINDOW.afterMs, 0),
      trigger: triggerOf(triggerPath, settings),
    };
    const recorder = new Recorder(flow.connect(settings.connection), options, {
      capture: (capture) => flow.send(messageOf(capture)),
      state: (state) => flow.setNote(badgeOf(state)),
      problem: (error) => flow.report(error),
    });
    recorders.add(flow.node, recorder);
    flow.onClose(() => recorder.stop());

    flow.onInput((message) => {
      choiceOf('msg.action', message.action, ['trigger'], 'trigger');
      recorder.trigger(message);
      return undefined;
    });
  });
}
