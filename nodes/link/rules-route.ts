import * as z from 'zod';
import { planLinks } from '../../src/links/plan';
import { readRules } from '../../src/links/rules';
import { withoutTags } from '../../src/protocol/tagged-tree';
import { messageOf } from '../../src/support/text';
import type { Host } from '../kit/runtime/host';
import { onConnection, serveRoutes, shortText } from '../kit/runtime/routes';
import { systemModeOf } from '../kit/runtime/settings';
import { browse, type Browsed } from '../kit/runtime/trees';
import type { LinkRoutes, RuleCheck } from './api';

async function browsePaths(host: Host, id: string): Promise<Browsed> {
  const browsed = await browse(host, id);
  return { ...browsed, tree: withoutTags(browsed.tree) };
}

/** Plans the rules as `mcx-link` would, and writes nothing. */
async function checkRules(host: Host, request: LinkRoutes['rules']['in']): Promise<LinkRoutes['rules']['out']> {
  const { groups, diagnostics } = readRules(request.text);
  const destinationId = request.destination || request.connection;
  try {
    const [source, destination] = [await browsePaths(host, request.connection), await browsePaths(host, destinationId)];
    const mode = systemModeOf(request.mode) ?? destination.mode ?? 'Production';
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
