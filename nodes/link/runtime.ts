import type { NodeStatus } from 'node-red';
import type { LinkStatus } from '../../src/control/link/linker';
import { Switchboard } from '../../src/control/link/switchboard';
import { requireValid } from '../../src/protocol/errors';
import { MAX_DIVIDER } from '../../src/protocol/limits';
import { formatDiagnostic } from '../../src/support/json-document';
import { connectionOf } from '../kit/runtime/shared-connection';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import { flowsStarted, type Host } from '../kit/runtime/host';
import { choiceOf, durationOf, isBlank, numberOf, textOf } from '../kit/runtime/settings';
import { serveRulesRoute } from './rules-route';
import { modeOf, rulesOf } from './settings';

function badgeOf({ active, refused, stale }: LinkStatus): NodeStatus {
  const text = stale ? 'source is stale' : `${active} active${refused > 0 ? `, ${refused} refused` : ''}`;
  return { fill: stale || refused > 0 ? 'yellow' : 'green', shape: 'dot', text };
}

export function registerLink(host: Host): void {
  serveRulesRoute(host);
  defineFlowNode(host, 'mcx-link', (flow, settings) => {
    const { groups, diagnostics } = rulesOf(host, settings);
    requireValid(diagnostics);
    for (const warning of diagnostics) flow.node.warn(formatDiagnostic(warning));
    const destinationId = isBlank(settings.destination) ? settings.connection : settings.destination;
    const options = {
      groups,
      clock: host.clock,
      mode: modeOf(host, settings.mode, connectionOf(host, destinationId)),
      divider: numberOf('divider', settings.divider, { fallback: 10, min: 1, max: MAX_DIVIDER, whole: true }),
      refreshMs: durationOf('refreshMs', settings.refreshMs, 0, 0),
      source: flow.connect(settings.connection),
      destination: flow.connect(destinationId),
    };
    const switchboard = new Switchboard(options, {
      planned: (payload) => flow.send({ payload }),
      sourceLost: (reason, payload) => flow.send({ topic: 'sourceLost', reason, payload }),
      sourceBack: (payload) => flow.send({ topic: 'sourceBack', payload }),
      status: (status) => flow.setNote(badgeOf(status)),
      problem: (error) => flow.report(error),
      warning: (text) => flow.node.warn(text),
    });
    flow.onClose(() => switchboard.close());
    flow.whenFlowsStarted(() => switchboard.start());
    flow.onClose(flowsStarted.on(() => void switchboard.checkRivals()));

    flow.onInput(async (message) => {
      const action = choiceOf('msg.action', message.action, ['enable', 'disable']);
      message.payload = await switchboard[action](textOf('msg.topic', message.topic));
      return message;
    });
  });
}
