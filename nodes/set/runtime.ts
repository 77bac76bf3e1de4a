import { Setter } from '../../src/control/write/setter';
import { inTurn } from '../../src/control/write/turns';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import type { Host } from '../kit/runtime/host';
import { choiceOf, durationOf, isBlank, textOf, withEnvironment } from '../kit/runtime/settings';
import { assignmentsOf, namedPaths } from './assignments';
import { valueSource } from './value-source';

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
    const evaluate = valueSource(host, flow.node, fixedAction === 'release' ? {} : settings);
    const client = flow.connect(settings.connection);
    const setter = new Setter(client, {
      repeatMs,
      holdMs,
      writer: flow,
      failed: (error) => flow.report(error),
    });
    flow.onClose(() => setter.close());

    flow.onInput(async (message) => {
      const { topic, payload, action: asked } = message;
      const releases = (fixedAction ?? asked) === 'release';
      await inTurn(
        client,
        (done) => (releases ? done({ value: payload }) : evaluate(message, done)),
        async (outcome) => {
          const request = { topic, payload: 'value' in outcome ? outcome.value : {} };
          if (repeatMs > 0) setter.stopRepeating(namedPaths(path, request));
          if ('error' in outcome) throw outcome.error;
          const action = fixedAction ?? choiceOf('msg.action', asked, ACTIONS, 'set');
          if (action === 'release') await setter.release(namedPaths(path, request));
          else await setter[action](assignmentsOf(path, request));
        },
      );
      return message;
    });
  });
}
