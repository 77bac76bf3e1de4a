import { planLinks, type Side } from '../../src/links/plan';
import { readRules } from '../../src/links/rules';
import { messageOf } from '../../src/support/text';
import { modeOf } from './settings';
import type { Host } from '../kit/runtime/host';
import type { Routes, RuleCheck } from '../kit/api';
import { borrowClient, browsableConnection } from '../kit/runtime/borrowing';

function sideOf(host: Host, id: string): Promise<Side> {
  const client = borrowClient(host, browsableConnection(host, id));
  return client.withTree((tree) => ({ tree, controller: client.options.dialer.controller }));
}

/** Plans the rules as `mcx-link` would, and writes nothing. */
export async function checkRules(host: Host, request: Routes['rules']['in']): Promise<Routes['rules']['out']> {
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
