import type { Action, Branch, Definition, Handlers } from './model';

export interface Edge {
  /** Undefined for a handler that serves every state. */
  from: string | undefined;
  to: string;
  label: string;
}

export interface Graph {
  initial: string;
  states: string[];
  edges: Edge[];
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

export function graphOf({ initial, states, on }: Definition): Graph {
  const edges = [...states].flatMap(([name, state]) => [
    ...handlerEdges(name, state.on),
    ...state.when.flatMap((branch) => branchEdges(name, '', branch)),
    ...(state.after ? branchEdges(name, `after ${state.after.written}`, state.after) : []),
    ...actionEdges(name, [...state.enter, ...state.exit]),
  ]);
  return { initial, states: [...states.keys()], edges: [...edges, ...handlerEdges(undefined, on)] };
}

export function unreachableStates(definition: Definition): string[] {
  const { initial, states, edges } = graphOf(definition);
  const reached = new Set<string | undefined>([undefined, initial]);
  const targets = new Map([undefined, ...states].map((state) => [state, new Set<string>()]));
  for (const { from, to } of edges) targets.get(from)?.add(to);
  // A Set visits what is added to it while it is being walked.
  for (const state of reached) for (const to of targets.get(state) ?? []) reached.add(to);
  return states.filter((state) => !reached.has(state));
}

/** Names and labels are written with entity codes, so that no text can be taken for Mermaid syntax or HTML. */
export function toMermaid({ initial, states, edges }: Graph): string {
  const escape = (text: string): string =>
    text.replace(/[^\p{L}\p{N} _.,=!()[\]+*/-]/gu, (mark) => `#${mark.codePointAt(0) ?? 0};`);
  const id = (state: string | undefined): string => (state === undefined ? 'any' : `s${states.indexOf(state)}`);
  return [
    'stateDiagram-v2',
    ...states.map((state) => `  state "${escape(state)}" as ${id(state)}`),
    ...(edges.some(({ from }) => from === undefined) ? ['  state "any state" as any'] : []),
    `  [*] --> ${id(initial)}`,
    ...edges.map(({ from, to, label }) => `  ${id(from)} --> ${id(to)}: ${escape(label)}`),
    '',
  ].join('\n');
}
