import type { Graph } from '../../../../src/fsm/definition/graph';
import type { JsonObject } from '../../../kit/editor/json-patch';
import type { Machine, Scope } from './long-form';
import { placesIn, transitionsIn, type Part, type Transition } from './parts';

export const textOf = (value: unknown): string =>
  value === undefined ? '' : typeof value === 'string' ? value : JSON.stringify(value);

export function labelOf({ trigger, event, branch }: Transition): string {
  const words = [
    trigger === 'after' ? `after ${textOf(branch.time)}` : event,
    branch.if === undefined ? '' : `[${textOf(branch.if) || '…'}]`,
    branch.until === undefined ? '' : `until ${textOf(branch.until)}`,
  ];
  return words.filter(Boolean).join(' ');
}

/** The graph of a definition that may have errors, and for each edge the part that it stands for. */
export function pictureOf(machine: Machine): { graph: Graph; edgeParts: Part[] } {
  const places = placesIn(machine);
  const states = places.map(({ name }) => name);
  const names = new Map<Scope, string>(places.map(({ state, name }) => [state, name]));
  const known = new Set<unknown>(states);
  const edges: Graph['edges'] = [];
  const edgeParts: Part[] = [];
  const add = (part: Part, owner: Scope, to: unknown, label: string): void => {
    const from = names.get(owner);
    // One that leads nowhere is a loop, so that it can still be clicked.
    const target = known.has(to) ? textOf(to) : from;
    if (target === undefined) return;
    edges.push({ from, to: target, label });
    edgeParts.push(part);
  };
  const addTimeouts = (part: Part, owner: Scope, holders: JsonObject[], event = ''): void => {
    for (const { onTimeout, queue } of holders)
      if (onTimeout !== undefined) add(part, owner, onTimeout, `${textOf(queue) || event} times out`);
  };
  for (const transition of transitionsIn(machine)) {
    const { owner, branch, event } = transition;
    add(branch, owner, branch.to, labelOf(transition));
    addTimeouts(branch, owner, [branch, ...branch.do], event);
  }
  for (const { state } of places) addTimeouts(state, state, [...state.enter, ...state.exit]);
  const composites = places
    .map(({ name, state }) => ({
      name,
      children: Object.keys(state.states),
      initial: textOf(state.initial),
      history: state.history === true,
    }))
    .filter(({ children }) => children.length > 0);
  return { graph: { initial: textOf(machine.initial), states, edges, composites }, edgeParts };
}
