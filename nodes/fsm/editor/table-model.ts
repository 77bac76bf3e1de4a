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

/** A definition as rows. It changes the definition in place, and leaves alone what has no row. */
export class TableModel {
  transitions: TransitionRow[];

  constructor(readonly definition: JsonObject) {
    const eventRows = (from: string, on: unknown): TransitionRow[] =>
      Object.entries(recordOf(on)).flatMap(([event, handler]) =>
        branchesOf(handler).map((branch) => ({ from, trigger: 'event' as const, event, branch })),
      );
    const stateRows = this.stateNames.flatMap((from) => [
      ...eventRows(from, this.state(from).on),
      ...(['when', 'after'] as const).flatMap((trigger) =>
        branchesOf(this.state(from)[trigger]).map((branch) => ({ from, trigger, event: '', branch })),
      ),
    ]);
    this.transitions = [...stateRows, ...eventRows('', definition.on)];
  }

  get stateNames(): string[] {
    return Object.keys(recordOf(this.definition.states));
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
  }

  renameState(from: string, to: string): void {
    const retarget = (holder: unknown, key: string): void => {
      if (isRecord(holder) && holder[key] === from) holder[key] = to;
    };
    this.definition.states = renamed(recordOf(this.definition.states), from, to);
    retarget(this.definition, 'initial');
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
    for (const { branch } of this.transitions) for (const key of ['if', 'until']) rewrite(branch, key);
    for (const action of this.actions) {
      rewrite(action, 'expr');
      if (action.set === from) action.set = to;
    }
    this.storeTransitions();
  }

  /** Transitions that lead to it stay, and show as errors until they are given another target. */
  removeState(name: string): void {
    Reflect.deleteProperty(recordOf(this.definition.states), name);
    if (this.definition.initial === name) this.definition.initial = this.stateNames[0] ?? '';
    this.transitions = this.transitions.filter(({ from }) => from !== name);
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
    if ((trigger !== 'event' && from === '') || (trigger === 'after' && afterTaken)) return 'noPlace';
    if (trigger === 'after' && branch.if !== undefined) return 'hasGuard';
    Object.assign(row, { from, trigger, event: row.event || 'event', lastTime: branch.time ?? row.lastTime });
    branch.time = trigger === 'after' ? (row.lastTime ?? '1 s') : undefined;
    return undefined;
  }

  storeTransitions(): void {
    for (const from of [...this.stateNames, '']) {
      const owner = from === '' ? this.definition : this.state(from);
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
      for (const trigger of from === '' ? [] : (['when', 'after'] as const))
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

  private state(name: string): JsonObject {
    return recordOf(recordOf(this.definition.states)[name]);
  }
}
