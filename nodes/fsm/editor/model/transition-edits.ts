import type { JsonObject } from '../../../kit/editor/json-patch';
import type { Branch, Machine, Scope } from './long-form';
import { freeName, removeFrom, renameKey, type Transition, type Trigger } from './parts';

export const VERBS = ['set', 'send', 'raise', 'queue', 'error'] as const;
export type Verb = (typeof VERBS)[number];

/** The event and the time that a transition had, should it get that trigger again. */
const former = new WeakMap<Branch, { event?: string; time?: unknown }>();
const freeEvent = (owner: Scope): string => freeName('event', Object.keys(owner.on));

function attach(owner: Scope, trigger: Trigger, event: string, branch: Branch): void {
  if (trigger === 'after') owner.after = branch;
  else if (trigger === 'when') owner.when.push(branch);
  else if (Object.hasOwn(owner.on, event)) owner.on[event]?.push(branch);
  else owner.on[event] = [branch];
}

export function addTransition(owner: Scope, trigger: Trigger, to?: string): Branch {
  const branch = { ...{ event: {}, when: { if: '' }, after: { time: '' } }[trigger], to, do: [] };
  attach(owner, trigger, freeEvent(owner), branch);
  return branch;
}

export function removeTransition({ owner, trigger, event, branch, rivals }: Transition): void {
  removeFrom(rivals, branch);
  if (trigger === 'after') owner.after = undefined;
  if (trigger === 'event' && rivals.length === 0) Reflect.deleteProperty(owner.on, event);
}

/** No move may drop a condition, which would let a machine move without it, or push out another timeout. */
export function canMove(machine: Machine, { branch }: Transition, owner: Scope, trigger: Trigger): boolean {
  if (trigger === 'event') return true;
  if ((branch.until ?? branch.timeout ?? branch.onTimeout) !== undefined) return false;
  return trigger === 'when' || (owner !== machine && !branch.if && (owner.after ?? branch) === branch);
}

export function moveTransition(machine: Machine, transition: Transition, owner: Scope, trigger: Trigger): void {
  if (!canMove(machine, transition, owner, trigger)) return;
  const { branch } = transition;
  const last = former.get(branch);
  const [event, time] = [transition.event || last?.event, branch.time ?? last?.time];
  former.set(branch, { event, time });
  removeTransition(transition);
  branch.time = trigger === 'after' ? (time ?? '') : undefined;
  if (!branch.if) branch.if = trigger === 'when' ? '' : undefined;
  attach(owner, trigger, event ?? freeEvent(owner), branch);
}

export function renameEvent(transition: Transition, to: string): void {
  const { owner, event, branch, rivals } = transition;
  if (rivals.length === 1 && !Object.hasOwn(owner.on, to)) renameKey(owner.on, event, to);
  else {
    removeTransition(transition);
    attach(owner, 'event', to, branch);
  }
}

export const verbOf = (action: JsonObject): Verb => VERBS.find((verb) => action[verb] !== undefined) ?? 'set';

/** Its value stays, where the new verb takes one. */
export function changeVerb(action: JsonObject, verb: Verb): void {
  for (const key of Object.keys(action))
    if (verb === 'error' || !['value', 'expr'].includes(key)) Reflect.deleteProperty(action, key);
  action[verb] = '';
}
