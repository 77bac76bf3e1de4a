import type { Sample } from '../../client/streaming/sample';
import type { Clock } from '../../support/clock';

export interface StreamMessage extends Record<string, unknown> {
  /** The path, where the payload is about one. */
  topic?: string;
  payload: unknown;
  timestamp: number | undefined;
  /** Frames lost since the message before. */
  missed: number;
}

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
  send(message: StreamMessage): void;
}
