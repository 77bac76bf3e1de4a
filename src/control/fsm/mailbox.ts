import { ensureRoom, EventQueues, MAX_QUEUED_EVENTS, newEvent } from '../../fsm/event-queues';
import { withError } from '../../fsm/records';
import type { MachineError, MachineEvent } from '../../fsm/types';

/** The events that wait for a scan, in the order in which a scan takes them. */
export class Mailbox {
  readonly errors: MachineEvent[] = [];
  /** What happened around the machine, such as `writeFailed`. Nothing clears these away. */
  readonly news: MachineEvent[] = [];
  internal: MachineEvent[] = [];
  external: MachineEvent[] = [];
  readonly queues = new EventQueues();
  /** The errors that have not been acknowledged. Replaced on each change. */
  listed: readonly MachineError[] = [];

  get empty(): boolean {
    return (
      this.errors.length + this.news.length + this.internal.length + this.external.length === 0 && !this.queues.head
    );
  }

  add(list: 'news' | 'internal' | 'external', event: MachineEvent): void {
    ensureRoom(this[list]);
    this[list].push(event);
  }

  raiseError(error: MachineError, origin: unknown): MachineEvent {
    const event = newEvent(error.level, { ...error }, origin);
    this.listed = withError(this.listed, error);
    if (error.level !== 'warning') {
      this.clear();
      this.internal = [];
    }
    if (this.errors.length < MAX_QUEUED_EVENTS) this.errors.push(event);
    return event;
  }

  /** Empties the list of errors, and tells whether there were any. */
  acknowledge(): boolean {
    const any = this.listed.length > 0;
    this.listed = [];
    return any;
  }

  clear(): void {
    this.queues.clear();
    this.external = [];
  }

  /** Takes out the events that came before `time`. The last of each name stays, since it may be the one that stops. */
  takeSuperseded(time: number): MachineEvent[] {
    if ((this.external[0]?.heldAt ?? Infinity) > time) return [];
    const newest = new Set(new Map(this.external.map((event) => [event.name, event])).values());
    const goes = (event: MachineEvent): boolean => (event.heldAt ?? Infinity) <= time && !newest.has(event);
    const dropped = this.external.filter(goes);
    this.external = this.external.filter((event) => !goes(event));
    return dropped;
  }
}
