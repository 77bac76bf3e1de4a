import { Runner } from '../../src/control/fsm/runner';
import { restoreState, saveState, type Occasion } from '../../src/control/fsm/saved-state';
import { summaryOf } from '../../src/control/fsm/status';
import { every } from '../../src/support/clock';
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
  serveFsmRoutes(host, runners);
  defineFlowNode(host, 'mcx-fsm', (flow, settings) => {
    const definition = definitionOf(flow, settings.definition);
    const cycleMs = durationOf('cycleMs', settings.cycleMs, 10);
    const keeper = new StateKeeper(host, flow.node, choiceOf('resume', settings.resume, RESUME_CHOICES, 'deploy'));
    const client = isBlank(settings.connection) ? undefined : flow.connect(settings.connection);
    if (!client && definition.signals.size > 0)
      flow.node.warn('The definition has signals, but this node has no connection.');

    const connection = client && connectionOf(host, settings.connection);
    const occasion = (): Occasion => ({ now: host.clock.epoch(), controller: connection?.target ?? '' });
    const outputs = new Outputs(
      flow,
      [...definition.states.values()].some(({ parent }) => parent !== undefined),
    );
    const save = (): void => {
      if (keeper.continuous && runner.machine.started) keeper.write(saveState(runner, occasion()));
    };
    const runner: Runner = new Runner(
      { definition, client, clock: host.clock, cycleMs },
      {
        report: (report) => outputs.report(report),
        scanned: (moved) => {
          if (moved) save();
          if (runner.machine.started) flow.setNote({ shape: 'dot', ...summaryOf(runner) }, runner.machine.chart.leaf);
        },
      },
    );
    runners.add(flow.node, runner);
    const saving = keeper.continuous ? every(host.clock, 1000, save) : undefined;
    flow.onClose(async (removed) => {
      saving?.cancel();
      await runner.close();
      await keeper.close(runner.machine.started ? saveState(runner, occasion()) : undefined, removed);
    });
    const begin = (saved: unknown): void => {
      if (flow.closed) return;
      const { chart } = runner.machine;
      const restored = saved === undefined ? undefined : restoreState(saved, runner, occasion());
      if (typeof restored === 'string') {
        const message = `${restored}, so the machine starts afresh.`;
        flow.node.warn(message);
        outputs.notice('error', { code: 'INVALID_DEFINITION', message, state: chart.leaf });
      } else if (restored) {
        outputs.resumed(chart.leaf, chart.parents);
        for (const event of restored) outputs.notice('ignored', { event, state: chart.leaf });
      }
      runner.begin();
    };
    const begun = new Promise<void>((resolve) => {
      flow.whenFlowsStarted(() => resolve(keeper.load().then(begin)));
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
