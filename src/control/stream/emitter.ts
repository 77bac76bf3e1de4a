import type { Sample } from '../../client/streaming/sample';
import type { Clock } from '../../support/clock';
import type { shapes } from './shapes';

export interface StreamMessage extends Record<string, unknown> {
  /** The path, where the payload is about one. */
  topic?: string;
  payload: unknown;
  timestamp: number | undefined;
  /** Frames lost since the message before. */
  missed: number;
  /** The values have stopped being current, and each is null. */
  stale?: true;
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
  shape: keyof typeof shapes;
  send(message: StreamMessage): void;
}
