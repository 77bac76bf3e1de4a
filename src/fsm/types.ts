import type { McxError } from '../protocol/errors';
import type { Duration, TimeUnit } from './duration';

/** NONE: this state ignores the event. REPEAT: offer it again in the next cycle. */
export type EventStatus = 'NONE' | 'DONE' | 'REPEAT';
export type Priority = 'low' | 'high';

/** From mild to grave. Each is also the name of the event that a state may handle. */
export const ERROR_LEVELS = ['warning', 'forcedDisengaged', 'shutdown', 'emergencyStop'] as const;
export type ErrorLevelName = (typeof ERROR_LEVELS)[number];

export const isError = ({ name }: MachineEvent): boolean => ERROR_LEVELS.some((level) => level === name);

export interface MachineEvent {
  readonly name: string;
  readonly data: unknown;
  /** How long it may repeat, from its first turn. Its handler may set this. */
  timeoutMs: number | undefined;
  /** The state to enter when it times out. With none, the active state's `terminate` runs. */
  onTimeout: string | undefined;
  /** @internal When its first turn came. */
  startedAt: number | undefined;
  /** @internal When it began to wait, if it was meant to run at once. */
  heldAt: number | undefined;
  /** @internal What its handler wants to remember between turns. */
  progress: unknown;
  /** @internal What caused it, which the events that it raises inherit. */
  readonly origin: unknown;
  /** @internal It is not reported when ignored. */
  readonly silent: boolean;
}

export interface EventOptions {
  timeout?: Duration;
  onTimeout?: string;
  /** For `addEvent`. Low by default. */
  priority?: Priority;
  /** Not reported when ignored. */
  silent?: boolean;
}

/** Any answer other than NONE and REPEAT is DONE. */
export type Handler = (event: MachineEvent) => unknown;

export interface StateSpec {
  enter?(event: MachineEvent): void;
  exit?(event: MachineEvent): void;
  /** Once in each cycle. */
  iterate?(): void;
  /** On entry and after each event: the place for transitions that need no event. */
  settle?(): void;
  on?: Readonly<Record<string, Handler>>;
  /** Counted from each entry. `to` names the next state, or is a function to call. */
  timeout?: { after: Duration; to: string | (() => void) };
  /** A repeating event has timed out. */
  terminate?(event: MachineEvent): void;
}

export interface MachineError {
  level: ErrorLevelName;
  code: number;
  message: string;
}

export interface Transition {
  /** Undefined at the start. */
  from: string | undefined;
  to: string;
  event: string;
  /** By the machine's clock. */
  time: number;
}

export interface MachineListener {
  /** Called before the state's `enter`, so that reports come in the order of cause and effect. */
  entered?(transition: Transition, event: MachineEvent): void;
  ignored?(event: MachineEvent, state: string): void;
  timedOut?(event: MachineEvent, state: string): void;
  raised?(error: MachineError, event: MachineEvent): void;
  /** A hook threw, or a chain of steps ran away. The machine goes on. */
  failed?(error: McxError): void;
}

export interface MachineOptions extends MachineListener {
  /** Only `now` is used, in milliseconds. */
  clock: { now(): number };
  initial: string;
  states: Readonly<Record<string, StateSpec>>;
  /** For every state that has no handler of its own. */
  on?: Readonly<Record<string, Handler>>;
  /** For durations that are plain numbers. Seconds by default. */
  defaultUnit?: TimeUnit;
}

export interface SavedEvent {
  name: string;
  data?: unknown;
  priority: Priority;
  timeoutMs?: number;
  onTimeout?: string;
  /** Present once its first turn has come. */
  elapsedMs?: number;
  progress?: unknown;
}

/** A machine's state, as plain data. */
export interface MachineSnapshot {
  state: string;
  elapsedMs: number;
  timeoutFired: boolean;
  events: SavedEvent[];
  errors: MachineError[];
}
