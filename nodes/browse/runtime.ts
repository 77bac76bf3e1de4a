import { browse } from '../../src/client/browse';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import type { Host } from '../kit/runtime/host';
import { flagOf, numberOf, textOf, withEnvironment } from '../kit/runtime/settings';

export function registerBrowse(host: Host): void {
  defineFlowNode(host, 'mcx-browse', (flow, settings) => {
    const path = withEnvironment(host, flow.node, textOf('path', settings.path));
    const options = {
      depth: numberOf('depth', settings.depth, { fallback: 0, min: 0, max: Infinity, whole: true }),
      filter: textOf('filter', settings.filter),
      plumbing: flagOf('plumbing', settings.plumbing, false),
    };
    const client = flow.connect(settings.connection);

    flow.onInput(async (message) => {
      const start = path || textOf('msg.topic', message.topic);
      message.payload = await client.withTree((tree) => browse(tree, { ...options, path: start }));
      return message;
    });
  });
}
