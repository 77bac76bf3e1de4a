import { requireValid } from '../../src/protocol/errors';
import { MAX_DIVIDER } from '../../src/protocol/limits';
import { formatDiagnostic } from '../../src/support/json-document';
import { connectionOf } from '../kit/runtime/shared-connection';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import { flowsStarted, type Host } from '../kit/runtime/host';
import { choiceOf, durationOf, isBlank, numberOf, textOf } from '../kit/runtime/settings';
import { Linker } from '../../src/control/link/linker';
import { modeOf, rulesOf } from './settings';
import { Switchboard } from '../../src/control/link/switchboard';

export function registerLink(host: Host): void {
  defineFlowNode(host, 'mcx-link', (flow, settings) => {
    const { groups, diagnostics } = rulesOf(host, settings);
    requireValid(diagnostics);
    for (const warning of diagnostics) flow.node.warn(formatDiagnostic(warning));
    const destinationId = isBlank(settings.destination) ? settings.connection : settings.destination;
    const options = {
      groups,
      mode: modeOf(host, settings.mode, connectionOf(host, destinationId)),
      divider: numberOf('divider', settings.divider, { fallback: 10, min: 1, max: MAX_DIVIDER, whole: true }),
      refreshMs: durationOf('refreshMs', settings.refreshMs, 0, 0),
      source: flow.connect(settings.connection),
      destination: flow.connect(destinationId),
    };
    const linker = new Linker(flow, options);
    flow.onClose(() => linker.close());

    const follow = (): void => {
      linker.followConnections().then(
        (payload) => payload && flow.send({ payload }),
        (error: unknown) => flow.report(error),
      );
    };
    flow.whenFlowsStarted(() => {
      for (const client of new Set([options.source, options.destination])) flow.onClose(client.onStatus(follow));
      flow.onClose(linker.outdated.on(follow));
      follow();
    });
    flow.onClose(flowsStarted.on(() => void linker.checkRivalsAfterDeploy()));

    const switchboard = new Switchboard(flow, linker);
    flow.onInput(async (message) => {
      const action = choiceOf('msg.action', message.action, ['enable', 'disable']);
      message.payload = await switchboard[action](textOf('msg.topic', message.topic));
      return message;
    });
  });
}
