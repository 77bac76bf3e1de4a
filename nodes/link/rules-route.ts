import * as z from 'zod';
import { planLinks, type Side } from '../../src/links/plan';
import { readRules } from '../../src/links/rules';
import { messageOf } from '../../src/support/text';
import type { Host } from '../kit/runtime/host';
import { borrowClient, browsableConnection } from '../kit/runtime/borrowing';
import { onConnection, serveRoutes, shortText } from '../kit/runtime/routes';
import type { LinkRoutes, RuleCheck } from './api';
import { modeOf } from './settings';

function sideOf(host: Host, id: string): Promise<Side> {
  const client = borrowClient(host, browsableConnection(host, id));
  return client.withTree((tree) => ({ tree, controller: client.options.dialer.controller }));
}

/** Plans the rules as `mcx-link` would, and writes nothing. */
async function checkRules(host: Host, request: LinkRoutes['rules']['in']): Promise<LinkRoutes['rules']['out']> {
  const { groups, diagnostics } = readRules(request.text);
  const destinationId = request.destination || request.connection;
  try {
    const [source, destination] = [await sideOf(host, request.connection), await sideOf(host, destinationId)];
    const mode = modeOf(host, request.mode, browsableConnection(host, destinationId));
    const checks = planLinks(groups, { mode, source, destination, refuseLoops: true }).verdicts.map(
      ({ group, rule, idle, error }): RuleCheck => {
        const outcome = error ? 'refused' : idle === undefined ? 'active' : 'idle';
        return {
          group: groups.indexOf(group),
          kind: 'source' in rule ? 'link' : 'preset',
          position: rule.position,
          outcome,
          text: error?.message ?? idle ?? '',
        };
      },
    );
    return { diagnostics, checks };
  } catch (error) {
    return { diagnostics, checks: [], unavailable: messageOf(error) };
  }
}

export function serveRulesRoute(host: Host): void {
  serveRoutes<LinkRoutes>(host, {
    rules: {
      access: 'read',
      input: onConnection.extend({ text: z.string(), destination: shortText, mode: shortText }),
      handle: (request) => checkRules(host, request),
    },
  });
}
