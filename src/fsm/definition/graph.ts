import type { Action, Branch, Definition, Handlers } from './model';

export interface Edge {
  /** Undefined for a handler that serves every state. */
  from: string | undefined;
  to: string;
  label: string;
}

/** A state with states inside it. */
export interface Composite {
  name: string;
  children: string[];
  initial: string;
  history: boolean;
}

export interface Graph {
  initial: string;
  /** All of them, each before those inside it. */
  states: string[];
  edges: Edge[];
  /** Left out where no state has children. */
  composites?: Composite[];
}

function actionEdges(from: string | undefined, actions: readonly Action[]): Edge[] {
  return actions.flatMap((action) =>
    action.kind === 'queue' && action.onTimeout !== undefined
      ? [{ from, to: action.onTimeout, label: `${action.name} times out` }]
      : [],
  );
}

function branchEdges(from: string | undefined, trigger: string, branch: Branch): Edge[] {
  const label = [trigger, branch.if && `[${branch.if.source}]`, branch.until && `until ${branch.until.source}`]
    .filter(Boolean)
    .join(' ');
  return [
    ...(branch.to === undefined ? [] : [{ from, to: branch.to, label }]),
    ...(branch.onTimeout === undefined ? [] : [{ from, to: branch.onTimeout, label: `${trigger} times out` }]),
    ...actionEdges(from, branch.do),
  ];
}

function handlerEdges(from: string | undefined, handlers: Handlers): Edge[] {
  return [...handlers].flatMap(([event, branches]) => branches.flatMap((branch) => branchEdges(from, event, branch)));
}

function compositesOf(states: Definition['states']): Composite[] {
  const composites = new Map<string | undefined, Composite>();
  for (const [name, { parent, initial, history }] of states) {
    composites.get(parent)?.children.push(name);
    if (initial !== undefined) composites.set(name, { name, children: [], initial, history });
  }
  return [...composites.values()];
}

export function graphOf({ initial, states, on, when }: Definition): Graph {
  const edges = [...states].flatMap(([name, state]) => [
    ...handlerEdges(name, state.on),
    ...state.when.flatMap((branch) => branchEdges(name, '', branch)),
    ...(state.after ? branchEdges(name, `after ${state.after.written}`, state.after) : []),
    ...actionEdges(name, [...state.enter, ...state.exit]),
  ]);
  const shared = [...handlerEdges(undefined, on), ...when.flatMap((branch) => branchEdges(undefined, '', branch))];
  const composites = compositesOf(states);
  return { initial, states: [...states.keys()], edges: [...edges, ...shared], ...(composites[0] && { composites }) };
}

export function parentsIn({ composites = [] }: Graph): Map<string, string> {
  return new Map(composites.flatMap(({ name, children }) => children.map((child) => [child, name])));
}

export function unreachableStates(definition: Definition): string[] {
  const { initial, states, edges } = graphOf(definition);
  const targets = new Map([undefined, ...states].map((state) => [state, new Set<string>()]));
  for (const { from, to } of edges) targets.get(from)?.add(to);
  const entered = new Set([initial, ...(targets.get(undefined) ?? [])]);
  const active = new Set<string>();
  // A Set visits what is added to it while it is being walked.
  for (const target of entered) {
    const child = definition.states.get(target)?.initial;
    if (child !== undefined) entered.add(child);
    // The states around a target become active, but their own initial states do not.
    let state: string | undefined = target;
    for (; state !== undefined && !active.has(state); state = definition.states.get(state)?.parent) {
      active.add(state);
      for (const to of targets.get(state) ?? []) entered.add(to);
    }
  }
  return states.filter((state) => !active.has(state));
}

/** Names and labels are written with entity codes, so that no text can be taken for Mermaid syntax or HTML. */
export function toMermaid(graph: Graph): string {
  const { initial, states, edges, composites = [] } = graph;
  const escape = (text: string): string =>
    text.replace(/[^\p{L}\p{N} _.,=!()[\]+*/-]/gu, (mark) => `#${mark.codePointAt(0) ?? 0};`);
  const ids = new Map<string | undefined, string>(states.map((state, index) => [state, `s${index}`]));
  const id = (state: string | undefined): string => ids.get(state) ?? 'any';
  const [parents, byName] = [parentsIn(graph), new Map(composites.map((composite) => [composite.name, composite]))];
  const declare = (state: string): string[] => {
    const [line, composite] = [`  state "${escape(state)}" as ${id(state)}`, byName.get(state)];
    if (!composite) return [line];
    // Mermaid has no history state, so it is drawn as a state named H.
    const history = `h${id(state)}`;
    const start = composite.history
      ? [`  state "H" as ${history}`, `  [*] --> ${history}`, `  ${history} --> ${id(composite.initial)}`]
      : [`  [*] --> ${id(composite.initial)}`];
    return [`${line} {`, ...[...composite.children.flatMap(declare), ...start].map((inner) => `  ${inner}`), '  }'];
  };
  return [
    'stateDiagram-v2',
    ...states.filter((state) => !parents.has(state)).flatMap(declare),
    ...(edges.some(({ from }) => from === undefined) ? ['  state "any state" as any'] : []),
    `  [*] --> ${id(initial)}`,
    ...edges.map(({ from, to, label }) => `  ${id(from)} --> ${id(to)}: ${escape(label)}`),
    '',
  ].join('\n');
}
