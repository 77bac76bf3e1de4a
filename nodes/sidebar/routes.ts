import * as z from 'zod';
import { captureSnapshot } from '../../src/client/capture';
import { borrowClient, browsableConnection, deployedConnection } from '../kit/runtime/borrowing';
import type { Host } from '../kit/runtime/host';
import { onConnection, serveRoutes, shortText } from '../kit/runtime/routes';
import { MAX_PLOTTED_PATHS, MAX_WATCHED_PATHS, type SidebarRoutes } from './api';
import { Watchers } from './watchers';
import { write } from './write-route';

export function registerSidebar(host: Host): void {
  const watchers = new Watchers(host.clock);

  serveRoutes<SidebarRoutes>(host, {
    watch: {
      access: 'read',
      input: onConnection.extend({
        watcher: shortText,
        paths: z.array(shortText).max(MAX_WATCHED_PATHS),
        plotted: z.array(shortText).max(MAX_PLOTTED_PATHS),
      }),
      async handle(request) {
        const connection = browsableConnection(host, request.connection);
        const fromInstance = connection.node.id !== request.connection;
        const answer = await watchers.poll(borrowClient(host, connection), request);
        return { ...answer, fromInstance, readOnly: answer.readOnly || fromInstance };
      },
    },
    unwatch: {
      access: 'read',
      input: z.object({ watcher: shortText }),
      handle({ watcher }) {
        watchers.end(watcher);
        return null;
      },
    },
    snapshot: {
      access: 'read',
      input: onConnection,
      handle: ({ connection }) => captureSnapshot(borrowClient(host, deployedConnection(host, connection))),
    },
    write: {
      access: 'write',
      input: onConnection.extend({
        action: z.enum(['set', 'force', 'release']),
        target: z.object({ name: shortText, controller: shortText }),
        path: shortText,
        revision: shortText.optional(),
        text: z.string(),
        shown: z.string().optional(),
      }),
      handle: (request) => write(borrowClient(host, deployedConnection(host, request.connection)), request),
    },
  });
}
