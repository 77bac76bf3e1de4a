import { isRecord } from '../../src/support/collections';
import { defineFlowNode } from '../shared/define-flow-node';
import type { Host } from '../shared/host';
import { configuredPaths, pathsFromTopic } from '../shared/paths';

export function registerGet(host: Host): void {
  defineFlowNode(host, 'mcx-get', (flow, settings) => {
    const paths = configuredPaths(host, flow.node, settings.paths);
    const client = flow.connect(settings.connection);

    flow.onInput(async (message) => {
      const selector = paths ?? pathsFromTopic(message.topic);
      message.payload = await client.get(selector);
      if (typeof selector === 'string' && !isRecord(message.payload)) message.topic = selector;
      return message;
    });
  });
}
