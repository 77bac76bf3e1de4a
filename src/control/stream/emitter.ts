import type { Sample } from '../../client/streaming/sample';
import type { Clock } from '../../support/clock';
import type { Message } from '../../../nodes/kit/runtime/host';

/** Turns samples into messages, in the way of one mode. */
export interface Emitter {
  take(sample: Sample): void;
  /** Drops whatever is still waiting. */
  stop(): void;
}

export interface EmitterOptions {
  clock: Clock;
  intervalMs: number;
  deadband: number;
  send(message: Message): void;
}
