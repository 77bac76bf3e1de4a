import { defineNode, type Host } from '../kit/runtime/host';
import { followRuntimeState } from '../kit/runtime/saved-nodes';
import { connections, SharedConnection } from '../kit/runtime/shared-connection';
import { serveTagRoute } from './tag-route';
import { serveTestRoute } from './test-route';

export function registerConnection(host: Host): void {
  followRuntimeState(host);
  serveTestRoute(host);
  serveTagRoute(host);
  defineNode(
    host,
    'mcx-connection',
    (node, settings) => {
      const connection = new SharedConnection(host, node, settings);
      connections.add(node, connection);
      node.on('close', (done: () => void) => void connection.close().then(done));
    },
    { login: true },
  );
}
