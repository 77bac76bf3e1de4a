import type { NodeStatus } from 'node-red';
import { shapes } from '../../src/control/stream/shapes';
import { emitters, Stream, type StreamHealth } from '../../src/control/stream/stream';
import { MAX_DIVIDER } from '../../src/protocol/limits';
import { keysOf } from '../../src/support/collections';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import type { Host } from '../kit/runtime/host';
import { configuredPaths, pathsFromTopic } from '../kit/runtime/paths';
import { choiceOf, durationOf, flagOf, numberOf, textOf } from '../kit/runtime/settings';

function badgeOf({ missed, problems }: StreamHealth): NodeStatus | undefined {
  if (missed === 0 && problems === 0) return undefined;
  const text = missed > 0 ? `missed ${missed} frames` : `connected, ${problems} not streaming`;
  return { fill: 'yellow', shape: 'dot', text };
}

export function registerSubscribe(host: Host): void {
  defineFlowNode(host, 'mcx-subscribe', (flow, settings) => {
    const paths = configuredPaths(host, flow.node, settings.paths);
    const options = {
      mode: choiceOf('mode', settings.mode, keysOf(emitters), 'frames'),
      divider: numberOf('divider', settings.divider, { fallback: 100, min: 1, max: MAX_DIVIDER, whole: true }),
      group: textOf('group', settings.group).trim(),
      intervalMs: durationOf('intervalMs', settings.intervalMs, 100),
      deadband: numberOf('deadband', settings.deadband, { fallback: 0, min: 0, max: Infinity }),
      shape: choiceOf('shape', settings.shape, keysOf(shapes), 'columns'),
      split: flagOf('split', settings.split, false),
      announceStale: flagOf('announceStale', settings.announceStale, false),
    };
    const stream = new Stream(flow.connect(settings.connection), options, {
      message: (message) => flow.send(message),
      health: (health) => flow.setNote(badgeOf(health)),
      problem: (error) => flow.report(error),
    });
    flow.onClose(() => stream.unsubscribe());
    if (paths !== undefined) stream.subscribe(paths);

    flow.onInput((message) => {
      const action = choiceOf('msg.action', message.action, ['subscribe', 'unsubscribe'], 'subscribe');
      if (action === 'subscribe') stream.subscribe(paths ?? pathsFromTopic(message.topic));
      else stream.unsubscribe();
      return undefined;
    });
  });
}
