import { defineFlowNode } from '../kit/runtime/define-flow-node';
import type { Host } from '../kit/runtime/host';
import { choiceOf, durationOf, isBlank, textOf, withEnvironment } from '../kit/runtime/settings';
import { assignmentsOf, namedPaths } from './assignments';
import { Repeater } from '../../src/control/write/repeater';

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
    const client = flow.connect(settings.connection);

    const repeater = new Repeater(client, {
      clock: host.clock,
      repeatMs,
      holdMs,
      failed: (error) => flow.report(error),
    });
    flow.onClose(() => repeater.stop());
    flow.onClose(
      client.onStatus(({ state }) => {
        if (state !== 'connected') repeater.stop();
      }),
    );

    flow.onInput(async (message) => {
      if (repeatMs > 0) repeater.supersede(namedPaths(path, message));
      const action = fixedAction ?? choiceOf('msg.action', message.action, ACTIONS, 'set');
      if (action === 'release') {
        await client.release(namedPaths(path, message), { writer: flow });
        return message;
      }
      const assignments = assignmentsOf(path, message);
      if (action === 'force') await client.force(assignments, { writer: flow });
      else if (repeatMs === 0) await client.set(assignments, { writer: flow });
      else await repeater.set(assignments, flow);
      return message;
    });
  });
}
