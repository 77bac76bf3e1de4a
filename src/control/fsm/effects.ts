import type { MachineError, MachineEvent, Transition } from '../../fsm/types';
import type { McxError } from '../../protocol/errors';

/** The signals as they were at one instant. */
export interface Image {
  /** It was taken no later than this, by the machine's clock. */
  readonly at: number;
  /** And at most this long before. */
  readonly spanMs?: number;
  /** Why the signal has no value, if it has none. */
  lacks(signal: string): McxError | undefined;
  read(signal: string): unknown;
  typeOf(signal: string): number | undefined;
}

export interface SignalWrite {
  signal: string;
  value: unknown;
  /** Its value could not be worked out, so it fails unsent. */
  error?: McxError;
  /** It goes ahead of all that waits. */
  stop: boolean;
  safe: boolean;
  /** Its failure is reported, but raises no `writeFailed`, which could loop. */
  quiet: boolean;
}

/** What a machine tells the flow. `state` is the leaf. */
export type Report =
  | { kind: 'entered'; transition: Transition; parents: string[]; event: MachineEvent }
  | { kind: 'sent'; message: Record<string, unknown>; event: MachineEvent }
  | { kind: 'ignored' | 'timeout'; state: string; event: MachineEvent }
  | { kind: 'raised'; state: string; error: MachineError; event: MachineEvent }
  | { kind: 'failed'; state: string; error: McxError };

/** What a scan returns. */
export interface Effects {
  writes: SignalWrite[];
  reports: Report[];
}
