import { isRecord } from '../../src/support/collections';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import type { Host } from '../kit/runtime/host';
import { configuredPaths, pathsFromTopic } from '../kit/runtime/paths';

export function registerGet(host: Host): void {
  defineFlowNode(host, 'mcx-get', (flow, settings) => {
    const paths = configuredPaths(host, flow.node, settings.paths);
    const client = flow.connect(settings.connection);
    const named = new Set<string>();

    flow.onInput(async (message) => {
      const selector = paths ?? pathsFromTopic(message.topic);
      const unread = new Map<string, string>();
      message.payload = await client.get(selector, (path, { code, message: why }) => {
        unread.set(path, code);
        if (!named.has(path)) flow.node.warn(why);
        named.add(path);
      });
      if (unread.size > 0) message.unread = Object.fromEntries(unread);
      if (typeof selector === 'string' && !isRecord(message.payload)) message.topic = selector;
      return message;
    });
  });
}
