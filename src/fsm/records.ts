import { MAX_LISTED_ERRORS } from '../protocol/limits';
import { ERROR_LEVELS, type MachineError, type Transition } from './types';

const HISTORY_LENGTH = 100;
const MAX_COUNTED_NAMES = 1000;
const OTHER_NAMES = '(others)';

/** Counts by name. Event names come from outside, so those past the limit are counted together. */
export class Counter {
  private readonly counts = new Map<string, { count: number }>();

  add(name: string): void {
    const entry = this.counts.get(name);
    if (entry) entry.count++;
    else if (this.counts.size < MAX_COUNTED_NAMES || name === OTHER_NAMES) this.counts.set(name, { count: 1 });
    else this.add(OTHER_NAMES);
  }

  toRecord(): Record<string, number> {
    return Object.fromEntries(Array.from(this.counts, ([name, { count }]) => [name, count]));
  }
}

/** The latest transitions. */
export class History {
  private readonly ring: Transition[] = [];
  private next = 0;

  add(transition: Transition): void {
    this.ring[this.next] = transition;
    this.next = (this.next + 1) % HISTORY_LENGTH;
  }

  toList(): Transition[] {
    return [...this.ring.slice(this.next), ...this.ring.slice(0, this.next)];
  }
}

/** Adds an error unless it is listed. A full list gives up its oldest mildest entry, if that is no graver. */
export function withError(errors: readonly MachineError[], error: MachineError): readonly MachineError[] {
  if (
    errors.some(({ level, code, message }) => level === error.level && code === error.code && message === error.message)
  )
    return errors;
  const all = [...errors, error];
  if (all.length <= MAX_LISTED_ERRORS) return all;
  const mildest = ERROR_LEVELS.find((level) => all.some((each) => each.level === level));
  return all.toSpliced(
    all.findIndex(({ level }) => level === mildest),
    1,
  );
}
