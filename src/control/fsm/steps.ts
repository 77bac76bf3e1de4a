import type { Expression } from '../../fsm/definition/expression';
import type { Action, Branch, Definition, StateModel } from '../../fsm/definition/model';
import { storable } from '../../fsm/definition/storable';
import { newEvent } from '../../fsm/event-queues';
import { Counter, History } from '../../fsm/records';
import { isError, type MachineEvent } from '../../fsm/types';
import { toMcxError } from '../../protocol/errors';
import { Chart, type Stay } from './chart';
import type { Effects, Report, SignalWrite } from './effects';
import { Evaluator } from './evaluator';
import { Latch } from './latches';
import { Mailbox } from './mailbox';

/** What a repeating event remembers: the entry that it took, in which leaf, and the state whose handler that is. */
export interface Progress {
  state: string;
  branch: unknown;
  owner?: string;
}

/** The single steps of a machine: deciding a guard, running actions, and changing state. */
export class Steps {
  readonly chart: Chart;
  readonly evaluator: Evaluator;
  readonly mail = new Mailbox();
  readonly history = new History();
  readonly counts = { states: new Counter(), events: new Counter(), ignored: new Counter() };
  effects: Effects = { writes: [], reports: [] };
  /** A guard that is tried in every scan is reported once, until it can be decided again or the state changes. */
  private readonly reported = new Set<Expression>();

  constructor(readonly definition: Definition) {
    this.chart = new Chart(definition);
    this.evaluator = new Evaluator(this.chart, structuredClone(new Map(definition.variables)));
  }

  report(report: Report): void {
    this.effects.reports.push(report);
  }

  fail(error: unknown): void {
    this.report({ kind: 'failed', state: this.chart.leaf, error: toMcxError(error) });
  }

  /** Undefined for a guard that cannot be decided, which is not the same as false. */
  decide(guard: Expression | undefined, stay: Stay, data: unknown, repeated: boolean): boolean | undefined {
    try {
      const holds = !guard || Boolean(this.evaluator.evaluate(guard, stay, data));
      if (guard && this.reported.size > 0) this.reported.delete(guard);
      return holds;
    } catch (error) {
      if (!repeated || !this.reported.has(guard as Expression)) this.fail(error);
      this.reported.add(guard as Expression);
      return undefined;
    }
  }

  take({ to, do: actions }: Pick<Branch, 'to' | 'do'>, stay: Stay, event: MachineEvent): void {
    if (to === undefined) this.run(actions, stay, event);
    else this.transit(stay, to, actions, event);
  }

  /** An action that fails is reported, and the others still run: one of them may be turning something off. */
  run(actions: readonly Action[], stay: Stay, event: MachineEvent): void {
    for (const action of actions) {
      let worked = false;
      try {
        const value = action.value && this.evaluator.evaluate(action.value, stay, event.data);
        worked = true;
        this.perform(action, value, event);
      } catch (thrown) {
        const error = worked ? this.evaluator.failure(action.value, thrown) : toMcxError(thrown);
        if (action.kind === 'write') this.write(action.name, undefined, event).error = error;
        else this.fail(error);
      }
    }
  }

  /** Adds a stay and nothing else. It takes over the latches in `kept`, with the edges that are left in them. */
  occupy(name: string, state: StateModel, enteredAt: number, kept: readonly Latch[] = []): Stay {
    const latches = state.watches.map((watch) => kept.find((old) => old.watch.key === watch.key) ?? new Latch(watch));
    const stay = { name, state, enteredAt, latches, timeoutFired: false, unreached: 0, dropped: false };
    this.chart.stays.push(stay);
    return stay;
  }

  /** `released` lists signals that take their safe values unless the new states hold them. */
  transit(source: Stay, to: string, actions: readonly Action[], event: MachineEvent, released: string[] = []): void {
    const { chart, evaluator } = this;
    const { stays } = chart;
    const from = stays.length > 1 ? chart.leaf : undefined;
    const path = chart.pathTo(to);
    const outlasting = chart.outlasting(source, path);
    const left = stays.slice(outlasting).reverse();
    for (const stay of left) this.run(stay.state.exit, stay, event);
    this.run(actions, source, event);
    for (const stay of left) {
      chart.leaveLeaf();
      released.push(...stay.state.hold.keys());
      this.endRepeats(stay.name, event);
    }

    const kept = left.flatMap(({ latches }) => latches.filter((latch) => evaluator.seen.has(latch)));
    const names = chart.descend(path).slice(outlasting - 1);
    const entered = names.map((name) => this.occupy(name, chart.stateOf(name), evaluator.now, kept));
    const transition = { from, to: chart.leaf, event: event.name, time: evaluator.now };
    this.history.add(transition);
    if (this.reported.size > 0) this.reported.clear();
    this.report({ kind: 'entered', transition, parents: chart.parents, event });
    const holds = this.definition.safe.size > 0 ? chart.holds() : undefined;
    for (const signal of holds ? new Set(released) : []) if (!holds?.has(signal)) this.writeSafe(signal, event);
    for (const stay of entered) {
      this.counts.states.add(stay.name);
      evaluator.feed(stay, 'look');
      this.run(stay.state.enter, stay, event);
    }
    for (const [signal, value] of holds ?? []) {
      if (released.includes(signal) || entered.some(({ state }) => state.hold.has(signal)))
        this.write(signal, value, event);
    }
  }

  /** The writes before it become stops too, or it would overtake them. */
  writeSafe(signal: string, event: MachineEvent): void {
    this.write(signal, this.definition.safe.get(signal), event).safe = true;
    for (const write of this.effects.writes) write.stop = true;
  }

  private write(signal: string, value: unknown, event: MachineEvent): SignalWrite {
    const write: SignalWrite = { signal, value, stop: isError(event), safe: false, quiet: false };
    this.effects.writes.push(write);
    return write;
  }

  /** A state's own `until` ends with it. */
  private endRepeats(state: string, cause: MachineEvent): void {
    const { queues } = this.mail;
    for (const event of queues.head ? queues.started : []) {
      if (event === cause || (event.progress as Progress | undefined)?.owner !== state) continue;
      queues.remove(event);
      this.report({ kind: 'ignored', state, event });
    }
  }

  private perform(action: Action, value: unknown, event: MachineEvent): void {
    const { origin } = event;
    switch (action.kind) {
      case 'write':
        this.write(action.name, value, event);
        break;
      case 'assign':
        this.evaluator.variables.set(action.name, storable(value));
        break;
      case 'send':
        this.report({
          kind: 'sent',
          message: action.value ? { ...action.message, payload: value } : action.message,
          event,
        });
        break;
      case 'raise':
        this.mail.add('internal', newEvent(action.name, value, origin));
        break;
      case 'queue': {
        const { name, timeoutMs, onTimeout, priority } = action;
        this.mail.queues.add({ ...newEvent(name, value, origin), timeoutMs, onTimeout }, priority);
        break;
      }
      case 'error': {
        const error = { level: action.level, code: action.code, message: action.message };
        this.report({ kind: 'raised', state: this.chart.leaf, error, event: this.mail.raiseError(error, origin) });
      }
    }
  }
}
