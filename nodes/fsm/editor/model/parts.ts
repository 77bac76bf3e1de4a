import type { JsonObject } from '../../../kit/editor/json-patch';
import type { Branch, Machine, Scope, State } from './long-form';

export type Trigger = 'event' | 'when' | 'after';
/** What can be selected: the machine, a state or a transition. */
export type Part = Scope | Branch;

export interface Place {
  name: string;
  state: State;
  owner: Scope;
  depth: number;
}

export interface Transition {
  owner: Scope;
  trigger: Trigger;
  event: string;
  branch: Branch;
  /** It and those that it competes with, in the order in which they are tried. */
  rivals: Branch[];
}

/** Every state inside `owner`, each before its own. */
export function placesIn(owner: Scope, depth = 0): Place[] {
  return Object.entries(owner.states).flatMap(([name, state]) => [
    { name, state, owner, depth },
    ...placesIn(state, depth + 1),
  ]);
}

export const stateNames = (scope: Scope): string[] => placesIn(scope).map(({ name }) => name);
export const scopesIn = (scope: Scope): Scope[] => [scope, ...placesIn(scope).map(({ state }) => state)];
export const valueNames = ({ signals, variables }: Machine): string[] => Object.keys({ ...signals, ...variables });

export function placeOf(machine: Machine, part: Part): Place | undefined {
  return placesIn(machine).find(({ state }) => state === part);
}

export function transitionsFrom(owner: Scope): Transition[] {
  const of = (trigger: Trigger, rivals: Branch[], event = ''): Transition[] =>
    rivals.map((branch) => ({ owner, trigger, event, branch, rivals }));
  return [
    ...Object.entries(owner.on).flatMap(([event, rivals]) => of('event', rivals, event)),
    ...of('when', owner.when),
    ...of('after', owner.after ? [owner.after] : []),
  ];
}

export const transitionsIn = (machine: Machine): Transition[] => scopesIn(machine).flatMap(transitionsFrom);

export function transitionOf(machine: Machine, part: Part): Transition | undefined {
  return transitionsIn(machine).find(({ branch }) => branch === part);
}

export function actionsIn(machine: Machine): JsonObject[] {
  return [
    ...placesIn(machine).flatMap(({ state }) => [...state.enter, ...state.exit]),
    ...transitionsIn(machine).flatMap(({ branch }) => branch.do),
  ];
}

export function freeName(stem: string, taken: readonly string[]): string {
  let number = 1;
  while (taken.includes(`${stem}${number}`)) number++;
  return `${stem}${number}`;
}

/** In place and in order, since forms hold on to the object. */
export function renameKey(table: JsonObject, from: string, to: string): void {
  const entries = Object.entries(table);
  for (const [key] of entries) Reflect.deleteProperty(table, key);
  for (const [key, value] of entries) table[key === from ? to : key] = value;
}

export function moveEarlier<Item>(list: Item[], item: Item): void {
  const index = list.indexOf(item);
  if (index > 0) list.splice(index - 1, 0, ...list.splice(index, 1));
}

export function removeFrom<Item>(list: Item[], item: Item): void {
  if (list.includes(item)) list.splice(list.indexOf(item), 1);
}
