import { Runner } from '../../src/control/fsm/runner';
import { summaryOf } from '../../src/control/fsm/status';
import type { Definition } from '../../src/fsm/definition/model';
import { readDefinition } from '../../src/fsm/definition/read';
import { invalidDefinition } from '../../src/protocol/errors';
import { formatDiagnostic } from '../../src/support/json-document';
import { connectionOf } from '../kit/runtime/shared-connection';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import type { FlowNode } from '../kit/runtime/flow-node';
import { NodeIndex, type Host } from '../kit/runtime/host';
import { choiceOf, durationOf, isBlank, jsonTextOf, withEnvironment } from '../kit/runtime/settings';
import { handleInput } from './inputs';
import { LifeCycle, Succession } from './life-cycle';
import { serveFsmRoutes } from './routes';
import { Outputs } from './outputs';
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
  const succession = new Succession(host);
  serveFsmRoutes(host, runners);
  defineFlowNode(host, 'mcx-fsm', (flow, settings) => {
    const definition = definitionOf(flow, settings.definition);
    const cycleMs = durationOf('cycleMs', settings.cycleMs, 10);
    const keeper = new StateKeeper(host, flow.node, choiceOf('resume', settings.resume, RESUME_CHOICES, 'deploy'));
    const client = isBlank(settings.connection) ? undefined : flow.connect(settings.connection);
    if (!client && definition.signals.size > 0)
      flow.node.warn('The definition has signals, but this node has no connection.');

    const connection = client && connectionOf(host, settings.connection);
    const outputs = new Outputs(
      flow,
      [...definition.states.values()].some(({ parent }) => parent !== undefined),
    );
    const runner: Runner = new Runner(
      { definition, client, clock: host.clock, cycleMs },
      {
        report: (report) => outputs.report(report),
        scanned: (moved) => {
          if (moved) life.save();
          if (runner.machine.started) flow.setNote({ shape: 'dot', ...summaryOf(runner) }, runner.machine.chart.leaf);
        },
      },
    );
    runners.add(flow.node, runner);
    const life = new LifeCycle(flow, succession, { runner, keeper, outputs, connection });

    flow.onInput(async (message) => {
      const startedAfresh = await life.admit(message.action === 'reset');
      if (startedAfresh) return undefined;
      const status = handleInput(runner, message);
      return status && [null, null, status];
    });
  });
}
