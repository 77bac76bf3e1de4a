import { McxError, toMcxError } from '../protocol/errors';
import { quote } from '../support/text';
import { toMilliseconds } from './duration';
import { ensureRoom, EventQueues, MAX_QUEUED_EVENTS, newEvent, saveEvent } from './event-queues';
import { Counter, History, withError } from './records';
import { StateTable, type State } from './state-table';
import { ERROR_LEVELS } from './types';
import type {
  ErrorLevelName,
  EventOptions,
  EventStatus,
  MachineError,
  MachineEvent,
  MachineOptions,
  MachineSnapshot,
  Priority,
  Transition,
} from './types';

/** Transitions and internal events that may follow from one cause, before the chain counts as a runaway. */
export const MAX_CHAIN = 256;

const STATE_TIMEOUT = newEvent('after');
const NO_EVENT = newEvent('when');

const isError = ({ name }: MachineEvent): boolean => ERROR_LEVELS.some((level) => level === name);

type ErrorDetails = Partial<Omit<MachineError, 'level'>>;

/**
 * A flat state machine that runs to completion: whatever a hook asks for waits until the present step is over. It does
 * no I/O and keeps no timer, so time acts only through `iterate`.
 *
 * @example
 * const door = new StateMachine({
 *   clock,
 *   initial: 'Shut',
 *   states: { Shut: { on: { open: () => door.setActiveState('Open') } }, Open: { timeout: { after: '5 s', to: 'Shut' } } },
 * });
 * door.start();
 * door.executeEvent('open');
 */
export class StateMachine {
  /** The errors that have not been acknowledged. Replaced on each change. */
  errors: readonly MachineError[] = [];

  private readonly table: StateTable;
  private readonly queues = new EventQueues();
  private readonly transitions = new History();
  private readonly counts = { states: new Counter(), events: new Counter(), ignored: new Counter() };
  private state: State;
  private started = false;
  private enteredAt = 0;
  private timeoutFired = false;

  /** Events raised by the machine itself go before those that came from outside during a step. */
  private internal: MachineEvent[] = [];
  private external: MachineEvent[] = [];
  private cause = NO_EVENT;
  private stepping = false;
  private switching = false;
  private nextState: State | undefined;
  private unsettled = false;
  private ranAway = false;
  private queueWasOvertaken = false;

  constructor(private readonly options: MachineOptions) {
    this.table = new StateTable(options);
    this.state = this.table.get(options.initial);
  }

  get activeState(): string {
    return this.state.name;
  }

  /** When the active state times out, by the machine's clock. */
  get deadline(): number {
    return this.timeoutFired ? Infinity : this.enteredAt + this.state.timeoutMs;
  }

  /** Oldest first. */
  get history(): Transition[] {
    return this.transitions.toList();
  }

  get counters(): Record<'states' | 'events' | 'ignored', Record<string, number>> {
    const { states, events, ignored } = this.counts;
    return { states: states.toRecord(), events: events.toRecord(), ignored: ignored.toRecord() };
  }

  isStateActive(...names: string[]): boolean {
    return names.includes(this.state.name);
  }

  /** Enters the initial state, or takes up a snapshot with no `enter`. Events given before this wait for it. */
  start(snapshot?: MachineSnapshot): void {
    if (this.started) return;
    if (snapshot) {
      const now = this.options.clock.now();
      this.state = this.table.get(snapshot.state);
      this.enteredAt = now - snapshot.elapsedMs;
      this.timeoutFired = snapshot.timeoutFired;
      this.errors = [...snapshot.errors, ...this.errors];
      this.queues.restore([...snapshot.events, ...this.queues.save(now)], now);
    }
    this.started = true;
    this.step(newEvent('init'), () => snapshot ?? this.switchTo(this.state, undefined));
  }

  snapshot(): MachineSnapshot {
    const now = this.options.clock.now();
    const held = [...this.internal, ...this.external].map((event) => saveEvent(event, 'high', now));
    const { activeState: state, timeoutFired } = this;
    return {
      state,
      elapsedMs: now - this.enteredAt,
      timeoutFired,
      events: [...held, ...this.queues.save(now)],
      errors: [...this.errors],
    };
  }

  /** Leaves the active state, calls `between`, and enters `name`. */
  setActiveState(name: string, between?: () => void): void {
    const next = this.table.get(name);
    if (this.switching || !this.started) this.nextState = next;
    else if (this.stepping) this.switchTo(next, this.state, between);
    else this.step(newEvent('setActiveState'), () => this.switchTo(next, this.state, between));
  }

  /** Runs the event now. One that answers REPEAT joins the low queue. During a step it is DEFERRED to the step's end. */
  executeEvent(name: string, data?: unknown, options?: EventOptions): EventStatus | 'DEFERRED' {
    const event = this.eventOf(name, data, options);
    if (this.stepping || !this.started || this.internal.length + this.external.length > 0 || !this.isReadyFor(event)) {
      ensureRoom(this.external);
      this.external.push(event);
      return 'DEFERRED';
    }
    this.ranAway = false;
    this.stepping = true;
    const status = this.execute(event);
    this.complete();
    return status;
  }

  /** Queues the event. It goes to the state that is active when its turn comes, and its timeout starts then. */
  addEvent(name: string, data?: unknown, options?: EventOptions): void {
    this.queues.add(this.eventOf(name, data, options), options?.priority ?? 'low');
  }

  /** An internal event, which runs as soon as the present step is over. */
  raise(name: string, data?: unknown): void {
    ensureRoom(this.internal);
    this.internal.push(newEvent(name, data, this.stepping ? this.cause.origin : undefined));
    this.step(NO_EVENT, () => undefined);
  }

  /** One cycle: the state's `iterate`, its timeout, and one queued event, whose status is returned. */
  iterate(): EventStatus {
    if (this.stepping || !this.started) return 'NONE';
    // Events that were held back go first, or hooks that keep the machine busy could hold them for ever.
    this.step(NO_EVENT, () => undefined);
    const early = this.queueWasOvertaken ? this.serveQueue() : undefined;
    const wasServable = this.canServeQueue();
    this.step(NO_EVENT, () => this.hooksAreOff || this.state.spec.iterate?.());
    this.expireState();
    this.queueWasOvertaken = early === undefined && wasServable && !this.canServeQueue();
    const status = early ?? this.serveQueue();
    if (this.queues.head) this.expireEvents();
    return status ?? 'NONE';
  }

  /** @internal Acts on the state's timeout if it is due, for a caller that keeps a timer for `deadline`. */
  expireState(): void {
    if (this.stepping || !this.started || this.options.clock.now() < this.deadline) return;
    if (this.errorIsWaiting || this.options.isReadyToTimeOut?.(this.state.name) === false) return;
    const to = this.state.spec.timeout?.to;
    this.ranAway = false;
    this.timeoutFired = true;
    this.step(STATE_TIMEOUT, () => (typeof to === 'string' ? this.setActiveState(to) : to?.()));
  }

  /** Both queues, or one. */
  clear(priority?: Priority): void {
    this.queues.clear(priority);
    if (!priority) this.external = [];
  }

  /** Of both queues, or of one. */
  length(priority?: Priority): number {
    return this.queues.length(priority);
  }

  /** @internal */
  raiseError(level: ErrorLevelName, { code = 0, message = '' }: ErrorDetails = {}, origin?: unknown): boolean {
    const error = { level, code, message };
    const handled = this.state.handlers.has(level);
    const event = newEvent(level, { ...error }, this.stepping ? this.cause.origin : origin, !handled);
    this.errors = withError(this.errors, error);
    if (level !== 'warning') {
      this.clear();
      this.internal = this.internal.filter(isError);
    }
    this.guarded(() => this.options.raised?.(error, event));
    if (this.internal.length < MAX_QUEUED_EVENTS) this.internal.splice(this.internal.filter(isError).length, 0, event);
    this.ranAway &&= this.stepping;
    this.step(event, () => undefined);
    return handled;
  }

  /**
   * Lists the error and runs the active state's handler for its level, ahead of all other events. Tells whether there
   * was a handler. The three graver levels below do the same, and empty the queues too.
   */
  warning(error?: ErrorDetails): boolean {
    return this.raiseError('warning', error);
  }

  forcedDisengaged(error?: ErrorDetails): boolean {
    return this.raiseError('forcedDisengaged', error);
  }

  shutdown(error?: ErrorDetails): boolean {
    return this.raiseError('shutdown', error);
  }

  emergencyStop(error?: ErrorDetails): boolean {
    return this.raiseError('emergencyStop', error);
  }

  /** Empties the error list, and runs the event `acknowledge`. */
  acknowledge(data?: unknown, options?: EventOptions): void {
    const silent = this.errors.length > 0;
    this.errors = [];
    this.executeEvent('acknowledge', data, { silent, ...options });
  }

  private eventOf(name: string, data: unknown, options: EventOptions | undefined): MachineEvent {
    const event = newEvent(name, data, options?.origin, options?.silent);
    if (options?.timeout !== undefined)
      event.timeoutMs = toMilliseconds(options.timeout, this.options.defaultUnit ?? 's');
    if (options?.onTimeout !== undefined) event.onTimeout = this.table.get(options.onTimeout).name;
    return event;
  }

  private get errorIsWaiting(): boolean {
    return this.internal[0] !== undefined && isError(this.internal[0]);
  }

  private get hooksAreOff(): boolean {
    return this.ranAway || this.errorIsWaiting;
  }

  private canServeQueue(): boolean {
    const event = this.queues.head;
    return event !== undefined && !this.errorIsWaiting && this.isReadyFor(event);
  }

  private serveQueue(): EventStatus | undefined {
    const event = this.queues.head;
    if (!event || !this.canServeQueue()) return undefined;
    let status: EventStatus = 'NONE';
    this.ranAway &&= event.startedAt !== undefined;
    this.step(event, () => {
      status = this.offer(event);
      if (status !== 'REPEAT') this.queues.remove(event);
    });
    return status;
  }

  private isReadyFor(event: MachineEvent): boolean {
    return this.options.isReadyFor?.(event, this.state.name) ?? true;
  }

  /** Runs `work` and all that follows from it. Within a step it does nothing: that step's end will see to it. */
  private step(cause: MachineEvent, work: () => unknown): void {
    if (this.stepping || !this.started) return;
    this.stepping = true;
    this.cause = cause;
    const waiting = this.external.length;
    this.guarded(work);
    this.complete(waiting);
  }

  /** Each of the `freshStarts` events that were already waiting from outside begins a chain of its own. */
  private complete(freshStarts = 0): void {
    for (let chain = 0; ; chain++) {
      const { nextState, internal, external } = this;
      const event = internal[0] ?? external[0];
      const settles = this.unsettled && this.state.spec.settle !== undefined && !this.hooksAreOff;
      if (!nextState && !settles && !(event && this.isReadyFor(event))) break;
      if (!nextState && !settles && internal.length === 0 && freshStarts-- > 0) [chain, this.ranAway] = [0, false];
      if (chain >= MAX_CHAIN) {
        this.stopRunaway();
        break;
      }
      this.nextState = undefined;
      this.unsettled = false;
      if (nextState) this.switchTo(nextState, this.state);
      else if (settles) this.settle();
      else this.execute((internal.shift() ?? external.shift()) as MachineEvent);
    }
    this.unsettled = this.stepping = false;
  }

  private settle(): void {
    this.cause = NO_EVENT;
    this.guarded(() => this.state.spec.settle?.());
  }

  private stopRunaway(): void {
    const dropped = this.internal.splice(0).length + this.external.splice(0).length;
    this.nextState = undefined;
    this.ranAway = true;
    const outcome = `the machine drops ${dropped} waiting events, and stays in ${quote(this.state.name)} until the next`;
    this.options.failed?.(
      new McxError('INVALID_DEFINITION', `More than ${MAX_CHAIN} steps followed from one event, so ${outcome}.`),
    );
  }

  private execute(event: MachineEvent): EventStatus {
    const status = this.offer(event);
    if (status === 'REPEAT') this.guarded(() => this.queues.add(event, 'low'));
    return status;
  }

  private offer(event: MachineEvent): EventStatus {
    const { name, handlers } = this.state;
    let answer: unknown = 'NONE';
    this.cause = event;
    if (event.startedAt === undefined) this.counts.events.add(event.name);
    try {
      const handler = handlers.get(event.name);
      if (handler) answer = handler(event);
    } catch (error) {
      answer = 'DONE';
      this.options.failed?.(toMcxError(error));
    }
    if (answer === 'NONE') {
      if (event.silent) return 'NONE';
      this.counts.ignored.add(event.name);
      this.guarded(() => this.options.ignored?.(event, name));
      return 'NONE';
    }
    this.unsettled = true;
    if (answer !== 'REPEAT') return 'DONE';
    event.startedAt ??= this.options.clock.now();
    return 'REPEAT';
  }

  private expireEvents(): void {
    const now = this.options.clock.now();
    for (const event of this.queues.started) {
      if (now - (event.startedAt ?? now) < (event.timeoutMs ?? Infinity)) continue;
      const held =
        event.onTimeout !== undefined && this.options.isReadyToTimeOut?.(this.state.name, event.onTimeout) === false;
      if (held || !this.queues.remove(event)) continue;
      this.ranAway = false;
      this.step(event, () => {
        this.guarded(() => this.options.timedOut?.(event, this.state.name));
        if (event.onTimeout === undefined) this.state.spec.terminate?.(event);
        else this.setActiveState(event.onTimeout);
      });
    }
  }

  private switchTo(next: State, previous: State | undefined, between?: () => void): void {
    const { cause } = this;
    this.switching = true;
    if (previous?.spec.exit) this.guarded(() => previous.spec.exit?.(cause));
    if (between) this.guarded(between);
    this.state = next;
    this.enteredAt = this.options.clock.now();
    this.timeoutFired = false;
    this.unsettled = true;
    const transition = { from: previous?.name, to: next.name, event: cause.name, time: this.enteredAt };
    this.transitions.add(transition);
    this.counts.states.add(next.name);
    this.guarded(() => this.options.entered?.(transition, cause));
    if (next.spec.enter) this.guarded(() => next.spec.enter?.(cause));
    this.switching = false;
  }

  private guarded(work: () => unknown): void {
    try {
      work();
    } catch (error) {
      this.options.failed?.(toMcxError(error));
    }
  }
}
