import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import { inspectMachine } from '../../src/control/fsm/inspection';
import type { Runner } from '../../src/control/fsm/runner';
import { statusOf } from '../../src/control/fsm/status';
import { graphOf, toMermaid } from '../../src/fsm/definition/graph';
import type { Definition } from '../../src/fsm/definition/model';
import { readDefinition } from '../../src/fsm/definition/read';
import { McxError } from '../../src/protocol/errors';
import type { MachineRoutes, MachineView } from '../kit/api';
import type { Host, NodeIndex } from '../kit/runtime/host';
import { listNodes } from '../kit/runtime/node-names';
import { serveRoutes, shortText } from '../kit/runtime/routes';
import type { DefinitionRoutes } from './api';

const RECENT_TRANSITIONS = 10;
/** As on the canvas. */
const UNNAMED = 'mcx fsm';
const revisions = new WeakMap<Definition, string>();

function checkDefinition({ text }: DefinitionRoutes['definition']['in']): DefinitionRoutes['definition']['out'] {
  const { definition, diagnostics } = readDefinition(text);
  const graph = definition && graphOf(definition);
  return { diagnostics, graph, mermaid: graph && toMermaid(graph) };
}

function viewMachine(runner: Runner | undefined, known: string): MachineView {
  if (!runner) throw new McxError('NOT_CONNECTED', 'This state machine is not running.');
  const { definition, clock } = runner.options;
  const revision = revisions.get(definition) ?? randomUUID();
  revisions.set(definition, revision);
  const { state, parents, history } = statusOf(runner);
  return {
    revision,
    graph: revision === known ? undefined : graphOf(definition),
    state,
    parents,
    inspection: inspectMachine(runner.machine, runner.images.latest, clock.now()),
    history: history.slice(-RECENT_TRANSITIONS),
  };
}

export function serveFsmRoutes(host: Host, runners: NodeIndex<Runner>): void {
  serveRoutes<DefinitionRoutes & MachineRoutes>(host, {
    definition: { access: 'read', input: z.object({ text: z.string() }), handle: checkDefinition },
    machines: { access: 'read', input: z.object({}), handle: () => listNodes(host, runners, UNNAMED) },
    machine: {
      access: 'read',
      input: z.object({ id: shortText, revision: shortText }),
      handle: ({ id, revision }) => viewMachine(runners.find(host, id), revision),
    },
  });
}
