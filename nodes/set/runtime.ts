import { Setter } from '../../src/control/write/setter';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import type { Host } from '../kit/runtime/host';
import { choiceOf, durationOf, isBlank, textOf, withEnvironment } from '../kit/runtime/settings';
import { assignmentsOf, namedPaths } from './assignments';

const ACTIONS = ['set', 'force', 'release'] as const;
const DEFAULT_HOLD_MS = 500;

export function registerSet(host: Host): void {
  defineFlowNode(host, 'mcx-set', (flow, settings) => {
    const path = withEnvironment(host, flow.node, textOf('path', settings.path));
    const fixedAction = isBlank(settings.action) ? undefined : choiceOf('action', settings.action, ACTIONS);
    const repeatMs = durationOf('repeatMs', settings.repeatMs, 0, 0);
    const holdMs = durationOf('holdMs', settings.holdMs, Math.max(DEFAULT_HOLD_MS, 3 * repeatMs), 0);
    if (repeatMs > 0 && holdMs <= repeatMs)
      flow.node.warn('Nothing will be repeated, since the hold time is not longer than the repeat time.');
    const setter = new Setter(flow.connect(settings.connection), {
      repeatMs,
      holdMs,
      writer: flow,
      failed: (error) => flow.report(error),
    });
    flow.onClose(() => setter.close());

    flow.onInput(async (message) => {
      if (repeatMs > 0) setter.stopRepeating(namedPaths(path, message));
      const action = fixedAction ?? choiceOf('msg.action', message.action, ACTIONS, 'set');
      if (action === 'release') await setter.release(namedPaths(path, message));
      else await setter[action](assignmentsOf(path, message));
      return message;
    });
  });
}
