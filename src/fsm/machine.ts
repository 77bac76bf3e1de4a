import { toMilliseconds } from './duration';
import { EventQueues, newEvent, saveEvent } from './event-queues';
import { withError } from './records';
import { StateTable } from './state-table';
import { NO_EVENT, Stepper } from './stepper';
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

const STATE_TIMEOUT = newEvent('after');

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
  private readonly steps: Stepper;
  /** The queued event that had its turn in this cycle. */
  private served: { event: MachineEvent; status: EventStatus } | undefined;

  constructor(private readonly options: MachineOptions) {
    this.table = new StateTable(options);
    this.steps = new Stepper(this.table.get(options.initial), this.queues, options);
  }

  get activeState(): string {
    return this.steps.state.name;
  }

  /** When the active state times out, by the machine's clock. */
  get deadline(): number {
    return this.steps.timeoutFired ? Infinity : this.steps.enteredAt + this.steps.state.timeoutMs;
  }

  /** Oldest first. */
  get history(): Transition[] {
    return this.steps.transitions.toList();
  }

  get counters(): Record<'states' | 'events' | 'ignored', Record<string, number>> {
    const { states, events, ignored } = this.steps.counts;
    return { states: states.toRecord(), events: events.toRecord(), ignored: ignored.toRecord() };
  }

  isStateActive(...names: string[]): boolean {
    return names.includes(this.activeState);
  }

  /** Enters the initial state, or takes up a snapshot with no `enter`. Events given before this wait for it. */
  start(snapshot?: MachineSnapshot): void {
    if (this.steps.started) return;
    if (snapshot) {
      const now = this.options.clock.now();
      this.steps.state = this.table.get(snapshot.state);
      this.steps.enteredAt = now - snapshot.elapsedMs;
      this.steps.timeoutFired = snapshot.timeoutFired;
      this.errors = [...snapshot.errors, ...this.errors];
      this.queues.restore([...snapshot.events, ...this.queues.save(now)], now);
    }
    this.steps.started = true;
    this.steps.step(newEvent('init'), () => snapshot ?? this.steps.switchTo(this.steps.state, undefined));
  }

  snapshot(): MachineSnapshot {
    const now = this.options.clock.now();
    const held = this.steps.held.map((event) => saveEvent(event, 'high', now));
    return {
      state: this.activeState,
      elapsedMs: now - this.steps.enteredAt,
      timeoutFired: this.steps.timeoutFired,
      events: [...held, ...this.queues.save(now)],
      errors: [...this.errors],
    };
  }

  /** Leaves the active state, calls `between`, and enters `name`. */
  setActiveState(name: string, between?: () => void): void {
    this.steps.goTo(this.table.get(name), between);
  }

  /** Runs the event now. One that answers REPEAT joins the low queue. During a step it is DEFERRED to the step's end. */
  executeEvent(name: string, data?: unknown, options?: EventOptions): EventStatus | 'DEFERRED' {
    return this.steps.executeOrHold(this.eventOf(name, data, options));
  }

  /** Queues the event. It goes to the state that is active when its turn comes, and its timeout starts then. */
  addEvent(name: string, data?: unknown, options?: EventOptions): void {
    this.queues.add(this.eventOf(name, data, options), options?.priority ?? 'low');
  }

  /** An internal event, which runs as soon as the present step is over. */
  raise(name: string, data?: unknown): void {
    this.steps.raise(newEvent(name, data));
  }

  /** One cycle: the state's `iterate`, its timeout, and one queued event, whose status is returned. */
  iterate(): EventStatus {
    if (!this.steps.idle) return 'NONE';
    const { steps } = this;
    steps.step(NO_EVENT);
    steps.step(NO_EVENT, () => steps.ranAway || steps.state.spec.iterate?.());
    this.expireState();
    this.serveQueue();
    this.expireEvents();
    const status = this.served?.status ?? 'NONE';
    this.served = undefined;
    return status;
  }

  /** Both queues, or one. */
  clear(priority?: Priority): void {
    this.queues.clear(priority);
    if (!priority) this.steps.dropExternal();
  }

  /** Of both queues, or of one. */
  length(priority?: Priority): number {
    return this.queues.length(priority);
  }

  /** @internal */
  raiseError(level: ErrorLevelName, { code = 0, message = '' }: ErrorDetails = {}): boolean {
    const error = { level, code, message };
    const handled = this.steps.state.handlers.has(level);
    const event = newEvent(level, { ...error }, undefined, !handled);
    this.errors = withError(this.errors, error);
    if (level !== 'warning') {
      this.clear();
      this.steps.dropInternalExceptErrors();
    }
    this.steps.guarded(() => this.options.raised?.(error, event));
    this.steps.raiseError(event);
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
    const event = newEvent(name, data, undefined, options?.silent);
    if (options?.timeout !== undefined)
      event.timeoutMs = toMilliseconds(options.timeout, this.options.defaultUnit ?? 's');
    if (options?.onTimeout !== undefined) event.onTimeout = this.table.get(options.onTimeout).name;
    return event;
  }

  private expireState(): void {
    if (this.options.clock.now() < this.deadline) return;
    const to = this.steps.state.spec.timeout?.to;
    this.steps.ranAway = false;
    this.steps.timeoutFired = true;
    this.steps.step(STATE_TIMEOUT, () => (typeof to === 'string' ? this.setActiveState(to) : to?.()));
  }

  private serveQueue(): void {
    const event = this.queues.head;
    if (event) this.served = { event, status: this.serve(event) };
  }

  private serve(event: MachineEvent): EventStatus {
    let status: EventStatus = 'NONE';
    this.steps.ranAway &&= event.startedAt !== undefined;
    this.steps.step(event, () => {
      status = this.steps.offer(event);
      if (status !== 'REPEAT') this.queues.remove(event);
    });
    return status;
  }

  private expireEvents(): void {
    if (!this.queues.head) return;
    const now = this.options.clock.now();
    for (const event of this.queues.started) {
      if (now - (event.startedAt ?? now) < (event.timeoutMs ?? Infinity)) continue;
      // While it stood behind another event, its condition may have come true or its state been left.
      if (this.served?.event !== event && this.queues.has(event)) this.serve(event);
      if (!this.queues.remove(event)) continue;
      this.steps.ranAway = false;
      this.steps.step(event, () => {
        this.steps.guarded(() => this.options.timedOut?.(event, this.activeState));
        if (event.onTimeout === undefined) this.steps.state.spec.terminate?.(event);
        else this.setActiveState(event.onTimeout);
      });
    }
  }
}
