import { randomUUID } from 'node:crypto';
import { graphOf, toMermaid } from '../../src/fsm/definition/graph';
import type { Definition } from '../../src/fsm/definition/model';
import { readDefinition } from '../../src/fsm/definition/read';
import { McxError } from '../../src/protocol/errors';
import { runners } from '../fsm/runtime';
import type { Host } from '../shared/host';
import type { MachineView, Routes } from './api';

const RECENT_TRANSITIONS = 10;
const MAX_VARIABLES_TEXT = 1000;
const revisions = new WeakMap<Definition, string>();

export function checkDefinition({ text }: Routes['definition']['in']): Routes['definition']['out'] {
  const { definition, diagnostics } = readDefinition(text);
  const graph = definition && graphOf(definition);
  return { diagnostics, graph, mermaid: graph && toMermaid(graph) };
}

export function listMachines(): Routes['machines']['out'] {
  return runners.entries().map(([{ id, name }]) => ({ id, name: name ?? id }));
}

export function viewMachine(host: Host, { id, revision: known }: Routes['machine']['in']): MachineView {
  const runner = runners.find(host, id);
  if (!runner) throw new McxError('NOT_CONNECTED', 'This state machine is not running.');
  const { definition } = runner.interpreter;
  const revision = revisions.get(definition) ?? randomUUID();
  revisions.set(definition, revision);
  const { state, variables, history } = runner.status();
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
