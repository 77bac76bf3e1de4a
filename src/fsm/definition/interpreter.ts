import { McxError } from '../../protocol/errors';
import { describe, messageOf, quote } from '../../support/text';
import { StateMachine } from '../machine';
import {
  isError,
  type EventStatus,
  type Handler,
  type MachineEvent,
  type MachineListener,
  type StateSpec,
} from '../types';
import type { Expression, Scope } from './expression';
import type { Action, Branch, Definition, Handlers, StateModel } from './model';

export const MAX_VARIABLE_LENGTH = 64 * 1024;

/** The machine's view of a controller. */
export interface Signals {
  /** A frame is expected shortly that will be newer than the machine's last write. */
  readonly pending: boolean;
  /** Writes have followed each other so closely that no frame came between. */
  readonly starved: boolean;
  /** Whether the signal's value is known to be current. */
  isFresh(name: string): boolean;
  /** The controller has no such parameter. */
  isMissing(name: string): boolean;
  read(name: string): unknown;
  /** `again` marks a later turn of a repeating event. */
  write(name: string, value: unknown, again: boolean): void;
  /** A write could not be made, because its value could not be worked out. */
  refuse(name: string, error: McxError): void;
}

export interface Surroundings extends MachineListener {
  clock: { now(): number };
  signals: Signals;
  maxHoldMs?: number;
  send(message: Record<string, unknown>, event: MachineEvent | undefined): void;
}

/** Variables are saved with the machine, so they hold only what JSON can, and share nothing with messages. */
function storable(value: unknown): unknown {
  if (typeof value === 'boolean' || Number.isFinite(value)) return value;
  const json = typeof value === 'number' ? undefined : (JSON.stringify(value) as string | undefined);
  if (json === undefined) throw new Error(`a variable cannot hold ${describe(value)}`);
  if (json.length > MAX_VARIABLE_LENGTH)
    throw new Error(`a variable holds at most ${MAX_VARIABLE_LENGTH} characters of JSON`);
  return JSON.parse(json);
}

const namesSignal = (expression: Expression | undefined): boolean => (expression?.signals.length ?? 0) > 0;
const actionsReadSignals = (actions: readonly Action[] = []): boolean =>
  actions.some(({ value }) => namesSignal(value));

/** Names a branch by its conditions, since a deploy may move it in its list. */
const keyOf = (branch: Branch): string => `${branch.if?.source ?? ''}\n${branch.until?.source ?? ''}`;

/** Runs a definition on the engine. */
export class Interpreter implements Scope {
  readonly machine: StateMachine;
  readonly variables: Map<string, unknown>;
  /** A guard that cannot be worked out fails in every cycle, and is reported once for each stay in a state. */
  private readonly failedGuards = new Set<Expression>();

  constructor(
    readonly definition: Definition,
    private readonly surroundings: Surroundings,
  ) {
    this.variables = structuredClone(new Map(definition.variables));
    this.machine = new StateMachine({
      ...surroundings,
      initial: definition.initial,
      defaultUnit: definition.timeUnit,
      states: Object.fromEntries([...definition.states].map(([name, state]) => [name, this.stateSpec(state)])),
      on: this.handlers(definition.on),
      isReadyFor: (event, state) => !surroundings.signals.pending || !this.eventNeedsFrame(event, state),
      isReadyToTimeOut: (state, to) => !surroundings.signals.pending || !this.timeoutNeedsFrame(state, to),
      isBlind: () => surroundings.signals.pending,
      entered: (transition, event) => {
        if (this.failedGuards.size > 0) this.failedGuards.clear();
        surroundings.entered?.(transition, event);
      },
    });
  }

  /** The initial state's entry needs a frame. */
  get startsWithSignals(): boolean {
    return actionsReadSignals(this.definition.states.get(this.definition.initial)?.enter);
  }

  /** Runs the active state's exit actions, for a machine that is about to be given up. */
  leave(): void {
    const exit = this.definition.states.get(this.machine.activeState)?.exit ?? [];
    const { pending } = this.surroundings.signals;
    for (const action of exit.filter(({ kind }) => kind === 'write' || kind === 'send')) {
      if (!pending || !namesSignal(action.value)) this.run([action], undefined);
      else this.fail(action, new McxError('BUSY', 'no frame has come since the last write'));
    }
  }

  signal(name: string): unknown {
    return this.surroundings.signals.read(name);
  }

  private stateSpec({ enter, exit, on, when, after }: StateModel): StateSpec {
    const spec: StateSpec = { on: this.handlers(on) };
    if (enter.length > 0) spec.enter = (event) => this.run(enter, event);
    if (exit.length > 0) spec.exit = (event) => this.run(exit, event);
    if (after) spec.timeout = { after: `${after.ms} ms`, to: () => this.take(after, undefined) };
    if (when.length > 0) {
      spec.iterate = () => this.watch(when, true);
      spec.settle = () => this.watch(when, false);
    }
    return spec;
  }

  private handlers(handlers: Handlers): Record<string, Handler> {
    return Object.fromEntries(
      [...handlers].map(([name, branches]) => [name, (event: MachineEvent) => this.handle(branches, event)]),
    );
  }

  private handle(branches: readonly Branch[], event: MachineEvent): EventStatus {
    const { activeState } = this.machine;
    // A repeating event stays with the branch that it first took, for as long as the state lasts.
    const progress = event.progress as { state: string; branch: unknown } | undefined;
    const chosen =
      progress?.state === activeState ? branches.find((each) => keyOf(each) === progress.branch) : undefined;
    const branch = chosen ?? branches.find((each) => this.admits(each, event));
    if (!branch) return 'NONE';
    if (!branch.until) {
      this.take(branch, event);
    } else if (!this.holds(branch.until, event.data)) {
      event.progress = { state: activeState, branch: keyOf(branch) };
      event.timeoutMs ??= branch.timeoutMs;
      event.onTimeout ??= branch.onTimeout;
      // Blind, it could go on heating for ever. Out of time, it could write over the event in front of it.
      if (this.canSee(branch.until) && !event.expiry) this.run(branch.do, event, branch === chosen);
      return 'REPEAT';
    } else if (branch.to !== undefined) {
      this.machine.setActiveState(branch.to);
    }
    return 'DONE';
  }

  /** A guard on a mistyped path may be an interlock, so no entry after it is tried, except for an error. */
  private admits({ if: guard }: Branch, event: MachineEvent): boolean {
    if (!guard || this.holds(guard, event.data)) return true;
    const missing = guard.signals.find((name) => this.surroundings.signals.isMissing(name));
    if (missing === undefined || isError(event)) return false;
    const cause = new McxError('WRONG_PARAMETER_PATH', `the controller does not have the signal ${quote(missing)}`);
    throw this.failure(guard, cause);
  }

  /** A guard with no `to` acts once a cycle. Acting after every step as well, it would never come to rest. */
  private watch(branches: readonly Branch[], newCycle: boolean): void {
    for (const branch of branches) {
      const { pending, starved } = this.surroundings.signals;
      if (pending && (starved || this.branchReadsSignals(branch, this.machine.activeState))) return;
      if (!this.holds(branch.if as Expression, undefined)) continue;
      if (newCycle || branch.to !== undefined) this.take(branch, undefined);
      return;
    }
  }

  private take(branch: Branch, event: MachineEvent | undefined): void {
    if (branch.to === undefined) this.run(branch.do, event);
    else this.machine.setActiveState(branch.to, branch.do.length > 0 ? () => this.run(branch.do, event) : undefined);
  }

  private canSee({ signals }: Expression): boolean {
    return signals.length === 0 || signals.every((name) => this.surroundings.signals.isFresh(name));
  }

  private holds(guard: Expression, data: unknown): boolean {
    try {
      return (
        this.canSee(guard) &&
        !(this.surroundings.signals.pending && namesSignal(guard)) &&
        Boolean(guard.evaluate(this, data))
      );
    } catch (error) {
      if (data !== undefined || !this.failedGuards.has(guard)) this.surroundings.failed?.(this.failure(guard, error));
      this.failedGuards.add(guard);
      return false;
    }
  }

  /** An action that fails is reported, and the others still run: one of them may be turning something off. */
  private run(actions: readonly Action[], event: MachineEvent | undefined, again = false): void {
    for (const action of actions) {
      try {
        if (action.value && !this.canSee(action.value)) throw new McxError('NOT_CONNECTED', 'a signal in it is stale');
        this.perform(action, action.value?.evaluate(this, event?.data), event, again);
      } catch (error) {
        this.fail(action, error);
      }
    }
  }

  private fail(action: Action, error: unknown): void {
    const failure = this.failure(action.value, error);
    if (action.kind === 'write') this.surroundings.signals.refuse(action.name, failure);
    else this.surroundings.failed?.(failure);
  }

  private perform(action: Action, value: unknown, event: MachineEvent | undefined, again: boolean): void {
    const { machine, surroundings } = this;
    switch (action.kind) {
      case 'write':
        surroundings.signals.write(action.name, value, again);
        break;
      case 'assign':
        this.variables.set(action.name, storable(value));
        break;
      case 'send':
        surroundings.send(action.value ? { ...action.message, payload: value } : action.message, event);
        break;
      case 'raise':
        machine.raise(action.name, value);
        break;
      case 'queue': {
        const { priority, onTimeout, timeoutMs } = action;
        machine.addEvent(action.name, value, {
          priority,
          onTimeout,
          origin: event?.origin,
          timeout: timeoutMs === undefined ? undefined : `${timeoutMs} ms`,
        });
        break;
      }
      case 'error':
        machine.raiseError(action.level, action);
    }
  }

  /** When starved, all but errors wait for a frame, or a limit would go unseen for as long as a joystick is held. */
  private eventNeedsFrame(event: MachineEvent, state: string): boolean {
    if (this.surroundings.signals.starved && !isError(event)) return true;
    const branches = this.definition.states.get(state)?.on.get(event.name) ?? this.definition.on.get(event.name) ?? [];
    return branches.some((branch) => this.branchReadsSignals(branch, state));
  }

  private timeoutNeedsFrame(state: string, to: string | undefined): boolean {
    const branch = to === undefined ? this.definition.states.get(state)?.after : { do: [], to };
    return this.surroundings.signals.starved || (branch !== undefined && this.branchReadsSignals(branch, state));
  }

  private branchReadsSignals(branch: Branch, from: string): boolean {
    if (namesSignal(branch.if) || namesSignal(branch.until) || actionsReadSignals(branch.do)) return true;
    const { states } = this.definition;
    return (
      branch.to !== undefined &&
      (actionsReadSignals(states.get(from)?.exit) || actionsReadSignals(states.get(branch.to)?.enter))
    );
  }

  private failure(expression: Expression | undefined, error: unknown): McxError {
    const what = expression ? quote(expression.source) : 'an action';
    const code = error instanceof McxError ? error.code : 'INVALID_VALUE';
    return new McxError(
      code,
      `In state ${quote(this.machine.activeState)}, ${what} failed: ${messageOf(error).replace(/\.$/, '')}.`,
    );
  }
}
