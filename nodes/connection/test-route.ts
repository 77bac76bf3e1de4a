import * as z from 'zod';
import { Client } from '../../src/client/client';
import { probeConnection, type ProbeOptions } from '../../src/client/probe';
import { untilConnected } from '../../src/client/until-connected';
import type { SystemMode } from '../../src/links/rules';
import { McxError } from '../../src/protocol/errors';
import { readTags } from '../../src/protocol/tags';
import type { DraftRoutes } from '../kit/api';
import type { Host, Settings } from '../kit/runtime/host';
import { serveRoutes, shortText } from '../kit/runtime/routes';
import { keepDraft, type Browsed } from '../kit/runtime/trees';
import type { ConnectionRoutes } from './api';
import { withTrial } from './trial';

async function fetchTree(options: ProbeOptions, settings: Settings, mode?: SystemMode): Promise<Browsed> {
  if (options.loginWithheld !== undefined) throw new McxError('NOT_CONNECTED', options.loginWithheld);
  const client = new Client({ ...options, tags: readTags(settings.tags) });
  try {
    client.start(false);
    await untilConnected(client);
    return await client.withTree((tree) => ({ tree, controller: options.dialer.controller, mode }));
  } finally {
    await client.stop();
  }
}

export function serveTestRoute(host: Host): void {
  const properties = z.record(z.string(), z.unknown());
  const input = z.object({
    id: shortText,
    settings: properties,
    username: shortText.optional(),
    password: shortText.optional(),
    tls: properties.optional(),
    simulator: properties.optional(),
  });
  // Both dial any address and read files, as only a deploy could otherwise.
  serveRoutes<ConnectionRoutes & DraftRoutes>(host, {
    test: { access: 'write', input, handle: (draft) => withTrial(host, draft, probeConnection) },
    draft: {
      access: 'write',
      input,
      handle: async (draft) => keepDraft(host, await withTrial(host, draft, fetchTree)),
    },
  });
}
