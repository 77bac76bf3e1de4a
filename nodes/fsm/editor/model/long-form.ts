import { isList, isRecord } from '../../../../src/support/collections';
import type { JsonObject } from '../../../kit/editor/json-patch';

/** A definition with no shorthand: whatever may be a list is one, and whatever may be an object is one. */

export interface Branch extends JsonObject {
  do: JsonObject[];
}

/** A state, or the whole machine. */
export interface Scope extends JsonObject {
  states: Record<string, State>;
  on: Record<string, Branch[]>;
  when: Branch[];
  after?: Branch;
}

export interface State extends Scope {
  hold: JsonObject;
  enter: JsonObject[];
  exit: JsonObject[];
}

export interface Machine extends Scope {
  signals: Record<string, JsonObject>;
  variables: JsonObject;
}

export class WrongShape extends Error {}

/** Lists and objects that the text has in full, and so keeps in full, with their comments. */
const spelledOut = new WeakSet<object>();
/** Those that the text has with nothing in them. */
const writtenEmpty = new WeakSet<object>();

function objectOf(value: unknown): JsonObject {
  if (!isRecord(value)) throw new WrongShape();
  return { ...value };
}

function mapValues<From, To>(table: Record<string, From>, map: (value: From) => To): Record<string, To> {
  return Object.fromEntries(Object.entries(table).map(([key, value]) => [key, map(value)]));
}

function longTable<Item>(value: unknown, expand: (item: unknown) => Item): Record<string, Item> {
  const table = mapValues(value === undefined ? {} : objectOf(value), expand);
  if (value !== undefined && Object.keys(table).length === 0) writtenEmpty.add(table);
  return table;
}

function longList<Item>(value: unknown, expand: (item: unknown) => Item): Item[] {
  const list = (value === undefined ? [] : isList(value) ? value : [value]).map(expand);
  if (isList(value)) (list.length > 0 ? spelledOut : writtenEmpty).add(list);
  return list;
}

function longBranch(value: unknown): Branch {
  const source = objectOf(value);
  const branch = { ...source, do: longList(source.do, objectOf) };
  spelledOut.add(branch);
  return branch;
}

function longSignal(value: unknown): JsonObject {
  if (typeof value === 'string') return { path: value };
  const signal = objectOf(value);
  spelledOut.add(signal);
  return signal;
}

function longScope(source: JsonObject): Scope {
  const handler = (item: unknown): Branch => (typeof item === 'string' ? { to: item, do: [] } : longBranch(item));
  return {
    ...source,
    on: longTable(source.on, (handlers) => longList(handlers, handler)),
    when: longList(source.when, longBranch),
    after: source.after === undefined ? undefined : longBranch(source.after),
    states: longTable(source.states, longState),
  };
}

export function longState(value: unknown): State {
  const source = objectOf(value);
  const [enter, exit] = [longList(source.enter, objectOf), longList(source.exit, objectOf)];
  return { ...longScope(source), hold: longTable(source.hold, (held) => held), enter, exit };
}

/** Throws WrongShape where a part is not the list or the object that it should be. */
export function longForm(source: JsonObject): Machine {
  const variables = longTable(source.variables, (value) => value);
  return { ...longScope(source), signals: longTable(source.signals, longSignal), variables };
}

function shortTable<Item>(table: Record<string, Item>, shorten: (item: Item) => unknown = (item) => item): unknown {
  return Object.keys(table).length > 0 || writtenEmpty.has(table) ? mapValues(table, shorten) : undefined;
}

function shortList<Item>(list: Item[], shorten: (item: Item) => unknown = (item) => item): unknown {
  if (list.length > 1) spelledOut.add(list);
  if (writtenEmpty.has(list)) return list.map(shorten);
  return spelledOut.has(list) && list.length > 0 ? list.map(shorten) : list.map(shorten)[0];
}

/** Just the value of `key`, where the object has nothing else and was never written in full. */
function shorthand(original: object, full: JsonObject, key: string): unknown {
  if (Object.entries(full).some(([other, value]) => other !== key && value !== undefined)) spelledOut.add(original);
  return spelledOut.has(original) || typeof full[key] !== 'string' ? full : full[key];
}

const shortBranch = (branch: Branch): JsonObject => ({ ...branch, do: shortList(branch.do) });

function shortScope(scope: Scope): JsonObject {
  return {
    ...scope,
    on: shortTable(scope.on, (list) => shortList(list, (branch) => shorthand(branch, shortBranch(branch), 'to'))),
    when: shortList(scope.when, shortBranch),
    after: scope.after && shortBranch(scope.after),
    states: shortTable(scope.states, (state) => ({
      ...shortScope(state),
      hold: shortTable(state.hold),
      enter: shortList(state.enter),
      exit: shortList(state.exit),
    })),
  };
}

/** What was read comes back as it was written, and what is new in the shortest way. */
export function shortForm(machine: Machine): JsonObject {
  const signals = shortTable(machine.signals, (signal) => shorthand(signal, signal, 'path'));
  return { ...shortScope(machine), signals, variables: shortTable(machine.variables) };
}
