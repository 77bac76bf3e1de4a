import { randomUUID } from 'node:crypto';
import type { Node } from 'node-red';
import * as z from 'zod';
import type { Runner } from '../../src/control/fsm/runner';
import { statusOf } from '../../src/control/fsm/status';
import { graphOf, toMermaid } from '../../src/fsm/definition/graph';
import type { Definition } from '../../src/fsm/definition/model';
import { readDefinition } from '../../src/fsm/definition/read';
import { McxError } from '../../src/protocol/errors';
import type { MachineRoutes, MachineView } from '../kit/api';
import type { Host, NodeIndex } from '../kit/runtime/host';
import { serveRoutes, shortText } from '../kit/runtime/routes';
import type { DefinitionRoutes } from './api';

const RECENT_TRANSITIONS = 10;
const MAX_VARIABLES_TEXT = 1000;
/** As on the canvas. */
const UNNAMED = 'mcx fsm';
const revisions = new WeakMap<Definition, string>();

function checkDefinition({ text }: DefinitionRoutes['definition']['in']): DefinitionRoutes['definition']['out'] {
  const { definition, diagnostics } = readDefinition(text);
  const graph = definition && graphOf(definition);
  return { diagnostics, graph, mermaid: graph && toMermaid(graph) };
}

/** The names of the subflow instances around a node, outermost first. */
function instancesAround({ RED }: Host, node: Node): string[] {
  const names: string[] = [];
  const ownerOf = ({ z }: Node): Node | null => RED.nodes.getNode(z);
  for (let owner = ownerOf(node); owner?.type.startsWith('subflow:'); owner = ownerOf(owner)) {
    const { type, name } = owner;
    let subflowName = '';
    RED.nodes.eachNode((saved) => {
      if (type === `subflow:${saved.id}`) subflowName = saved.name;
    });
    names.unshift(name ?? subflowName);
  }
  return names;
}

function listMachines(host: Host, runners: NodeIndex<Runner>): MachineRoutes['machines']['out'] {
  const uses = new Map<string, number>();
  return runners.entries().map(([node]) => {
    const name = [...instancesAround(host, node), node.name ?? UNNAMED].join(' / ');
    const use = (uses.get(name) ?? 0) + 1;
    uses.set(name, use);
    return { id: node.id, name: use > 1 ? `${name} (${use})` : name };
  });
}

function viewMachine(runner: Runner | undefined, known: string): MachineView {
  if (!runner) throw new McxError('NOT_CONNECTED', 'This state machine is not running.');
  const { definition } = runner.options;
  const revision = revisions.get(definition) ?? randomUUID();
  revisions.set(definition, revision);
  const { state, variables, history } = statusOf(runner);
  return {
    revision,
    graph: revision === known ? undefined : graphOf(definition),
    state,
    variables: Object.entries(variables)
      .map(([name, value]) => `${name} = ${JSON.stringify(value)}`)
      .join(', ')
      .slice(0, MAX_VARIABLES_TEXT),
    history: history.slice(-RECENT_TRANSITIONS),
  };
}

export function serveFsmRoutes(host: Host, runners: NodeIndex<Runner>): void {
  serveRoutes<DefinitionRoutes & MachineRoutes>(host, {
    definition: { access: 'read', input: z.object({ text: z.string() }), handle: checkDefinition },
    machines: { access: 'read', input: z.object({}), handle: () => listMachines(host, runners) },
    machine: {
      access: 'read',
      input: z.object({ id: shortText, revision: shortText }),
      handle: ({ id, revision }) => viewMachine(runners.find(host, id), revision),
    },
  });
}
