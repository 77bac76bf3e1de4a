import { Reader } from '../../src/control/read/reader';
import { isRecord } from '../../src/support/collections';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import type { Host } from '../kit/runtime/host';
import { configuredPaths, pathsFromTopic } from '../kit/runtime/paths';
import { flagOf } from '../kit/runtime/settings';

export function registerGet(host: Host): void {
  defineFlowNode(host, 'mcx-get', (flow, settings) => {
    const paths = configuredPaths(host, flow.node, settings.paths);
    const split = flagOf('split', settings.split, false);
    const reader = new Reader(flow.connect(settings.connection), split, (text) => flow.node.warn(text));

    flow.onInput(async (message) => {
      const selector = paths ?? pathsFromTopic(message.topic);
      const { values, unread } = await reader.read(selector);
      message.payload = values;
      if (unread.size > 0) message.unread = Object.fromEntries(unread);
      if (typeof selector === 'string' && !isRecord(values)) message.topic = selector;
      return message;
    });
  });
}
