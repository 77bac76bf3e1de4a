import type { Definition } from '../../src/fsm/definition/model';
import { readDefinition } from '../../src/fsm/definition/read';
import { invalidDefinition, McxError } from '../../src/protocol/errors';
import { formatDiagnostic } from '../../src/support/json-document';
import { connectionOf } from '../kit/runtime/shared-connection';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import type { FlowNode } from '../kit/runtime/flow-node';
import { NodeIndex, type Host } from '../kit/runtime/host';
import { choiceOf, durationOf, isBlank, jsonTextOf, withEnvironment } from '../kit/runtime/settings';
import { handleInput } from './inputs';
import { serveFsmRoutes } from './routes';
import { Runner } from './runner';
import { RESUME_CHOICES, StateKeeper } from './state-keeper';

function definitionOf({ host, node }: FlowNode, setting: unknown): Definition {
  const { definition, diagnostics } = readDefinition(jsonTextOf('definition', setting));
  if (!definition) throw invalidDefinition(diagnostics);
  for (const warning of diagnostics) node.warn(formatDiagnostic(warning));
  const signals = new Map([...definition.signals].map(([name, path]) => [name, withEnvironment(host, node, path)]));
  return { ...definition, signals };
}

export function registerFsm(host: Host): void {
  const runners = new NodeIndex<Runner>();
  serveFsmRoutes(host, runners);
  defineFlowNode(host, 'mcx-fsm', (flow, settings) => {
    const definition = definitionOf(flow, settings.definition);
    const cycleMs = durationOf('cycleMs', settings.cycleMs, 10);
    const keeper = new StateKeeper(host, flow.node, choiceOf('resume', settings.resume, RESUME_CHOICES, 'deploy'));
    const client = isBlank(settings.connection) ? undefined : flow.connect(settings.connection);
    if (!client && definition.signals.size > 0)
      flow.node.warn('The definition has signals, but this node has no connection.');

    const connection = client && connectionOf(host, settings.connection);
    const controller = (): string => connection?.target ?? '';
    const runner = new Runner(flow, { definition, client, controller, cycleMs, keeper });
    runners.add(flow.node, runner);
    flow.onClose((removed) => runner.close(removed));
    const begun = new Promise<void>((resolve) => {
      flow.whenFlowsStarted(() => resolve(runner.begin()));
      flow.onClose(() => resolve());
    }).catch((error: unknown) => flow.report(error));

    flow.onInput(async (message) => {
      // A message that comes early is meant for the state that is still being loaded.
      await begun;
      if (flow.closed) throw new McxError('FAILED', 'The machine was closed before it could take the message.');
      const status = handleInput(runner, message);
      return status && [null, null, status];
    });
  });
}
