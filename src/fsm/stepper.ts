import { McxError, toMcxError } from '../protocol/errors';
import { quote } from '../support/text';
import { ensureRoom, MAX_QUEUED_EVENTS, newEvent, type EventQueues } from './event-queues';
import { Counter, History } from './records';
import type { State } from './state-table';
import { isError, type EventStatus, type MachineEvent, type MachineOptions } from './types';

/** Transitions and internal events that may follow from one cause, before the chain counts as a runaway. */
export const MAX_CHAIN = 256;

export const NO_EVENT = newEvent('when');

/** Runs one cause to completion: its transitions, the events that it raises, and those that came meanwhile. */
export class Stepper {
  readonly transitions = new History();
  readonly counts = { states: new Counter(), events: new Counter(), ignored: new Counter() };
  started = false;
  stepping = false;
  enteredAt = 0;
  timeoutFired = false;
  /** The state's own hooks rest after a runaway, until a new cause clears this. */
  ranAway = false;

  /** Events raised by the machine itself go before those that came from outside during a step. */
  private internal: MachineEvent[] = [];
  private external: MachineEvent[] = [];
  private cause = NO_EVENT;
  private switching = false;
  private nextState: State | undefined;
  private unsettled = false;

  constructor(
    public state: State,
    private readonly queues: EventQueues,
    private readonly options: MachineOptions,
  ) {}

  get idle(): boolean {
    return this.started && !this.stepping;
  }

  get held(): MachineEvent[] {
    return [...this.internal, ...this.external];
  }

  private get errorIsWaiting(): boolean {
    return this.internal[0] !== undefined && isError(this.internal[0]);
  }

  /** Runs `work` and all that follows from it. Within a step it does nothing: that step's end will see to it. */
  step(cause: MachineEvent, work?: () => unknown): void {
    if (!this.idle) return;
    this.stepping = true;
    this.cause = cause;
    const waiting = this.external.length;
    if (work) this.guarded(work);
    this.complete(waiting);
  }

  goTo(next: State, between?: () => void): void {
    if (this.switching || !this.started) this.nextState = next;
    else if (this.stepping) this.switchTo(next, this.state, between);
    else this.step(newEvent('setActiveState'), () => this.switchTo(next, this.state, between));
  }

  executeOrHold(event: MachineEvent): EventStatus | 'DEFERRED' {
    if (!this.idle || this.internal.length + this.external.length > 0) {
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

  raise(event: MachineEvent): void {
    ensureRoom(this.internal);
    this.internal.push(event);
    this.step(NO_EVENT);
  }

  /** It goes behind earlier errors, and ahead of all else. */
  raiseError(event: MachineEvent): void {
    if (this.internal.length < MAX_QUEUED_EVENTS) this.internal.splice(this.internal.filter(isError).length, 0, event);
    this.ranAway &&= this.stepping;
    this.step(event);
  }

  dropExternal(): void {
    this.external = [];
  }

  dropInternalExceptErrors(): void {
    this.internal = this.internal.filter(isError);
  }

  offer(event: MachineEvent): EventStatus {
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

  switchTo(next: State, previous: State | undefined, between?: () => void): void {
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

  guarded(work: () => unknown): void {
    try {
      work();
    } catch (error) {
      this.options.failed?.(toMcxError(error));
    }
  }

  /** Each of the `freshStarts` events that were already waiting from outside begins a chain of its own. */
  private complete(freshStarts = 0): void {
    for (let chain = 0; ; chain++) {
      const { nextState, internal, external } = this;
      const event = internal[0] ?? external[0];
      const settles = this.unsettled && this.state.spec.settle !== undefined && !this.ranAway && !this.errorIsWaiting;
      if (!nextState && !settles && !event) break;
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
}
