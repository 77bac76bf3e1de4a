import type { JsonObject } from '../../../kit/editor/json-patch';
import { renameInExpression } from './expression-names';
import { longState, type Machine, type Scope, type State } from './long-form';
import { actionsIn, freeName, placeOf, placesIn, renameKey, scopesIn, stateNames, transitionsIn } from './parts';

function attach(owner: Scope, name: string, state: State): void {
  if (Object.keys(owner.states).length === 0) owner.initial = name;
  owner.states[name] = state;
}

function detach(machine: Machine, owner: Scope, name: string): void {
  Reflect.deleteProperty(owner.states, name);
  if (owner === machine) return;
  const [sibling] = Object.keys(owner.states);
  if (owner.initial === name) owner.initial = sibling;
  if (sibling === undefined) owner.history = undefined;
}

export function addState(machine: Machine, owner: Scope): State {
  const state = longState({});
  attach(owner, freeName('State', stateNames(machine)), state);
  return state;
}

/** The states inside it go too. Transitions that lead there stay, as errors: one of them may be an interlock. */
export function removeState(machine: Machine, state: State): void {
  const place = placeOf(machine, state);
  if (!place) return;
  detach(machine, place.owner, place.name);
  if ([place.name, ...stateNames(state)].some((name) => name === machine.initial))
    machine.initial = stateNames(machine)[0];
}

export function moveState(machine: Machine, state: State, owner: Scope): void {
  const place = placeOf(machine, state);
  if (!place || place.owner === owner || scopesIn(state).includes(owner)) return;
  detach(machine, place.owner, place.name);
  attach(owner, place.name, state);
}

export function renameState(machine: Machine, from: string, to: string): void {
  const retarget = (holder: JsonObject, key: string): void => {
    if (holder[key] === from) holder[key] = to;
  };
  for (const scope of scopesIn(machine)) {
    renameKey(scope.states, from, to);
    retarget(scope, 'initial');
  }
  for (const { branch } of transitionsIn(machine)) for (const key of ['to', 'onTimeout']) retarget(branch, key);
  for (const action of actionsIn(machine)) retarget(action, 'onTimeout');
}

/** Renames a signal or a variable. */
export function renameValue(machine: Machine, from: string, to: string): void {
  const rewrite = (holder: JsonObject, key: string): void => {
    if (typeof holder[key] === 'string') holder[key] = renameInExpression(holder[key], from, to);
  };
  for (const table of [machine.signals, machine.variables, ...placesIn(machine).map(({ state }) => state.hold)])
    renameKey(table, from, to);
  for (const { branch } of transitionsIn(machine)) for (const key of ['if', 'until']) rewrite(branch, key);
  for (const action of actionsIn(machine)) {
    rewrite(action, 'expr');
    if (action.set === from) action.set = to;
  }
}
