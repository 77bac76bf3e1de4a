import type { TimeUnit } from '../duration';
import type { ErrorLevelName, Priority } from '../types';
import type { Expression } from './expression';

/** A definition after checking: every name is known, every expression compiled, and every time in milliseconds. */

export type Action = { value?: Expression } & (
  | { kind: 'write' | 'assign' | 'raise'; name: string }
  | { kind: 'send'; message: Readonly<Record<string, unknown>> }
  | { kind: 'queue'; name: string; priority: Priority; timeoutMs?: number; onTimeout?: string }
  | { kind: 'error'; level: ErrorLevelName; code: number; message: string }
);

export interface Branch {
  if?: Expression;
  until?: Expression;
  do: readonly Action[];
  to?: string;
  timeoutMs?: number;
  onTimeout?: string;
}

export type Handlers = ReadonlyMap<string, readonly Branch[]>;

export interface StateModel {
  enter: readonly Action[];
  exit: readonly Action[];
  on: Handlers;
  when: readonly Branch[];
  after?: Branch & { ms: number; written: string };
}

export interface Definition {
  initial: string;
  timeUnit: TimeUnit;
  /** Paths by name. */
  signals: ReadonlyMap<string, string>;
  variables: ReadonlyMap<string, unknown>;
  states: ReadonlyMap<string, StateModel>;
  on: Handlers;
  /** The signals that some expression names. The others are only written. */
  readSignals: ReadonlySet<string>;
}
