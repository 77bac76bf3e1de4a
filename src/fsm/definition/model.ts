import type { TimeUnit } from '../duration';
import type { ErrorLevelName, Priority } from '../types';
import type { Expression, Watch } from './expression';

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
  /** The state around it. */
  parent?: string;
  /** Its first child. Only a state with children has one. */
  initial?: string;
  /** It resumes its last child. */
  history: boolean;
  /** Values by signal. */
  hold: ReadonlyMap<string, unknown>;
  /** The edges and timers in its own expressions, each once. */
  watches: readonly Watch[];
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
  /** Values by signal. */
  safe: ReadonlyMap<string, unknown>;
  variables: ReadonlyMap<string, unknown>;
  /** All states, the nested ones too. */
  states: ReadonlyMap<string, StateModel>;
  on: Handlers;
  /** The interlocks. */
  when: readonly Branch[];
  /** The edges and timers in the top-level `on` and `when`. */
  watches: readonly Watch[];
  /** The signals that some expression names. The others are only written. */
  readSignals: ReadonlySet<string>;
}
