import { McxError } from '../protocol/errors';
import type { MachineEvent, Priority, SavedEvent } from './types';

export const MAX_QUEUED_EVENTS = 1000;

export function newEvent(name: string, data?: unknown, origin?: unknown, silent = false): MachineEvent {
  return {
    name,
    data,
    timeoutMs: undefined,
    onTimeout: undefined,
    startedAt: undefined,
    heldAt: undefined,
    progress: undefined,
    origin,
    silent,
  };
}

export function ensureRoom(queue: readonly MachineEvent[]): void {
  if (queue.length >= MAX_QUEUED_EVENTS) throw new McxError('BUSY', `${MAX_QUEUED_EVENTS} events are already waiting.`);
}

export function saveEvent(
  { name, data, timeoutMs, onTimeout, startedAt, progress }: MachineEvent,
  priority: Priority,
  now: number,
): SavedEvent {
  return {
    name,
    data,
    priority,
    timeoutMs,
    onTimeout,
    elapsedMs: startedAt === undefined ? undefined : now - startedAt,
    progress,
  };
}

/** The two queues of a machine. Each is first in, first out, and the high one goes first. */
export class EventQueues {
  private readonly queues: Record<Priority, MachineEvent[]> = { high: [], low: [] };

  get head(): MachineEvent | undefined {
    return this.queues.high[0] ?? this.queues.low[0];
  }

  /** The events that have had a turn, so that their time is running. */
  get started(): MachineEvent[] {
    return [...this.queues.high, ...this.queues.low].filter(({ startedAt }) => startedAt !== undefined);
  }

  length(priority?: Priority): number {
    return priority ? this.queues[priority].length : this.queues.high.length + this.queues.low.length;
  }

  add(event: MachineEvent, priority: Priority): void {
    ensureRoom(this.queues[priority]);
    this.queues[priority].push(event);
  }

  has(event: MachineEvent): boolean {
    return this.queues.high.includes(event) || this.queues.low.includes(event);
  }

  /** False when it was no longer queued. */
  remove(event: MachineEvent): boolean {
    const queue = [this.queues.high, this.queues.low].find((each) => each.includes(event));
    queue?.splice(queue.indexOf(event), 1);
    return queue !== undefined;
  }

  clear(priority?: Priority): void {
    if (priority !== 'low') this.queues.high = [];
    if (priority !== 'high') this.queues.low = [];
  }

  save(now: number): SavedEvent[] {
    return (['high', 'low'] as const).flatMap((priority) =>
      this.queues[priority].map((event) => saveEvent(event, priority, now)),
    );
  }

  restore(events: readonly SavedEvent[], now: number): void {
    this.clear();
    for (const { name, data, priority, timeoutMs, onTimeout, elapsedMs, progress } of events) {
      const startedAt = elapsedMs === undefined ? undefined : now - elapsedMs;
      this.queues[priority].push({ ...newEvent(name, data), timeoutMs, onTimeout, startedAt, progress });
    }
  }
}
