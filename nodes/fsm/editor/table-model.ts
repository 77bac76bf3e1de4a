import { isList, isRecord } from '../../../src/support/collections';
import { renamed, type JsonObject } from '../../kit/editor/json-patch';
import { renameInExpression } from './expression-names';

export type Trigger = 'event' | 'when' | 'after';

export interface TransitionRow {
  /** '' for a handler that serves every state. */
  from: string;
  trigger: Trigger;
  event: string;
  /** The time that it had as an `after`, should it become one again. */
  lastTime?: unknown;
  /** As in the definition, with whatever the table does not show. */
  branch: JsonObject;
}

export interface OutputRow {
  state: string;
  moment: 'enter' | 'exit';
  action: JsonObject;
}

const listOf = (value: unknown): unknown[] => (value === undefined ? [] : isList(value) ? value : [value]);
const branchesOf = (handler: unknown): JsonObject[] =>
  listOf(handler).map((each) => (isRecord(each) ? structuredClone(each) : { to: each }));
const recordOf = (value: unknown): JsonObject => (isRecord(value) ? value : {});
const eventlessTriggers = (from: string): ('when' | 'after')[] => (from === '' ? ['when'] : ['when', 'after']);

/** The shortest way to write the branches, unless they are what `before` already says. */
function handlerOf(branches: JsonObject[], before: unknown, byName: boolean): unknown {
  if (JSON.stringify(branches) === JSON.stringify(branchesOf(before))) return before;
  const items = branches.map((branch) =>
    byName && typeof branch.to === 'string' && JSON.stringify(branch) === JSON.stringify({ to: branch.to })
      ? branch.to
      : structuredClone(branch),
  );
  return items.length === 0 ? undefined : items.length === 1 && !isList(before) ? items[0] : items;
}

interface StatePlace {
  state: JsonObject;
  /** The state around it, or the definition. */
  owner: JsonObject;
  depth: number;
}

function placesIn(owner: JsonObject, depth = 0, places = new Map<string, StatePlace>()): Map<string, StatePlace> {
  for (const [name, value] of Object.entries(recordOf(owner.states))) {
    const state = recordOf(value);
    if (!places.has(name)) places.set(name, { state, owner, depth });
    placesIn(state, depth + 1, places);
  }
  return places;
}

/** A definition as rows. It changes the definition in place, and leaves alone what has no row. */
export class TableModel {
  transitions: TransitionRow[];
  private places: Map<string, StatePlace>;

  constructor(readonly definition: JsonObject) {
    this.places = placesIn(definition);
    this.transitions = [...this.stateNames, ''].flatMap((from) => [
      ...Object.entries(recordOf(this.handlerOwner(from).on)).flatMap(([event, handler]) =>
        branchesOf(handler).map((branch) => ({ from, trigger: 'event' as const, event, branch })),
      ),
      ...eventlessTriggers(from).flatMap((trigger) =>
        branchesOf(this.handlerOwner(from)[trigger]).map((branch) => ({ from, trigger, event: '', branch })),
      ),
    ]);
  }

  /** All of them, each before those inside it. */
  get stateNames(): string[] {
    return [...this.places.keys()];
  }

  depthOf(name: string): number {
    return this.places.get(name)?.depth ?? 0;
  }

  /** The keys of a state that no table shows. */
  hiddenInState(name: string): string[] {
    return ['hold', 'initial', 'history'].filter((key) => this.state(name)[key] !== undefined);
  }

  hiddenInSignal(name: string): string[] {
    return Object.keys(recordOf(this.signals[name])).filter((key) => key !== 'path');
  }

  pathOf(name: string): unknown {
    const signal = this.signals[name];
    return isRecord(signal) ? signal.path : signal;
  }

  setPath(name: string, path: string): void {
    const signal = this.signals[name];
    if (isRecord(signal)) signal.path = path;
    else this.signals[name] = path;
  }

  get signals(): JsonObject {
    return recordOf(this.definition.signals);
  }

  get settable(): string[] {
    return [...Object.keys(this.signals), ...Object.keys(recordOf(this.definition.variables))];
  }

  get outputs(): OutputRow[] {
    return this.stateNames.flatMap((state) =>
      (['enter', 'exit'] as const).flatMap((moment) =>
        listOf(this.state(state)[moment]).flatMap((action) =>
          isRecord(action) && 'set' in action ? [{ state, moment, action }] : [],
        ),
      ),
    );
  }

  addState(name: string): void {
    if (this.stateNames.length === 0) this.definition.initial = name;
    this.definition.states = { ...recordOf(this.definition.states), [name]: {} };
    this.places = placesIn(this.definition);
  }

  renameState(from: string, to: string): void {
    const retarget = (holder: unknown, key: string): void => {
      if (isRecord(holder) && holder[key] === from) holder[key] = to;
    };
    const owner = this.places.get(from)?.owner ?? this.definition;
    owner.states = renamed(recordOf(owner.states), from, to);
    this.places = placesIn(this.definition);
    for (const holder of [owner, this.definition]) retarget(holder, 'initial');
    for (const row of this.transitions) {
      retarget(row, 'from');
      for (const key of ['to', 'onTimeout']) retarget(row.branch, key);
    }
    for (const action of this.actions) retarget(action, 'onTimeout');
    this.storeTransitions();
  }

  renameSignal(from: string, to: string): void {
    const rewrite = (holder: JsonObject, key: string): void => {
      if (typeof holder[key] === 'string') holder[key] = renameInExpression(holder[key], from, to);
    };
    this.definition.signals = renamed(this.signals, from, to);
    for (const { state } of this.places.values()) if (isRecord(state.hold)) state.hold = renamed(state.hold, from, to);
    for (const { branch } of this.transitions) for (const key of ['if', 'until']) rewrite(branch, key);
    for (const action of this.actions) {
      rewrite(action, 'expr');
      if (action.set === from) action.set = to;
    }
    this.storeTransitions();
  }

  /** The states inside it go too. Transitions that lead there stay, as errors, until they get another target. */
  removeState(name: string): void {
    const { definition, places: before } = this;
    const owner = before.get(name)?.owner ?? definition;
    Reflect.deleteProperty(recordOf(owner.states), name);
    this.places = placesIn(definition);
    const [sibling] = Object.keys(recordOf(owner.states));
    if (owner !== definition && sibling === undefined) owner.states = owner.history = owner.initial = undefined;
    const isGone = (state: unknown): boolean => before.has(state as string) && !this.places.has(state as string);
    if (isGone(owner.initial)) owner.initial = sibling ?? '';
    if (isGone(definition.initial)) definition.initial = this.stateNames[0] ?? '';
    this.transitions = this.transitions.filter(({ from }) => !isGone(from));
  }

  addOutput({ state, moment, action }: OutputRow): void {
    this.state(state)[moment] = [...listOf(this.state(state)[moment]), action];
  }

  removeOutput(action: JsonObject): void {
    const { state, moment } = this.placeOf(action);
    const rest = listOf(this.state(state)[moment]).filter((other) => other !== action);
    this.state(state)[moment] = rest.length > 0 ? rest : undefined;
  }

  moveOutput(action: JsonObject, to: Partial<OutputRow>): void {
    const place = this.placeOf(action);
    this.removeOutput(action);
    this.addOutput({ ...place, ...to });
  }

  /** Returns why it cannot, if so. An `after` takes no guard, and dropping one would let a machine move without it. */
  moveTransition(row: TransitionRow, from: string, trigger: Trigger): 'noPlace' | 'hasGuard' | undefined {
    const { branch } = row;
    const afterTaken = this.transitions.some(
      (other) => other !== row && other.from === from && other.trigger === 'after',
    );
    if (trigger === 'after' && (from === '' || afterTaken)) return 'noPlace';
    if (trigger === 'after' && branch.if !== undefined) return 'hasGuard';
    Object.assign(row, { from, trigger, event: row.event || 'event', lastTime: branch.time ?? row.lastTime });
    branch.time = trigger === 'after' ? (row.lastTime ?? '1 s') : undefined;
    return undefined;
  }

  storeTransitions(): void {
    for (const from of [...this.stateNames, '']) {
      const owner = this.handlerOwner(from);
      const branches = (trigger: Trigger, event = ''): JsonObject[] =>
        this.transitions
          .filter((row) => row.from === from && row.trigger === trigger && (trigger !== 'event' || row.event === event))
          .map(({ branch }) => branch);
      const before = recordOf(owner.on);
      const events = new Set([
        ...Object.keys(before),
        ...this.transitions.filter((row) => row.from === from).map(({ event }) => event),
      ]);
      const handlers = [...events].map(
        (event) =>
          [
            event,
            handlerOf(branches('event', event), Object.hasOwn(before, event) ? before[event] : undefined, true),
          ] as const,
      );
      const kept = handlers.filter(([, handler]) => handler !== undefined);
      if (kept.length > 0 || Object.keys(before).length > 0)
        owner.on = kept.length > 0 ? Object.fromEntries(kept) : undefined;
      for (const trigger of eventlessTriggers(from))
        owner[trigger] = handlerOf(branches(trigger), owner[trigger], false);
    }
  }

  private get actions(): JsonObject[] {
    const ofStates = this.stateNames.flatMap((name) => [this.state(name).enter, this.state(name).exit]);
    return [...ofStates, ...this.transitions.map(({ branch }) => branch.do)].flatMap(listOf).filter(isRecord);
  }

  private placeOf(action: JsonObject): OutputRow {
    return this.outputs.find((row) => row.action === action) ?? { state: '', moment: 'enter', action };
  }

  private handlerOwner(from: string): JsonObject {
    return from === '' ? this.definition : this.state(from);
  }

  private state(name: string): JsonObject {
    return this.places.get(name)?.state ?? {};
  }
}
