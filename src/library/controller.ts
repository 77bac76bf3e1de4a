import { randomUUID } from 'node:crypto';
import { browse, type BrowseOptions, type ParameterDescription } from '../client/browse';
import { Client } from '../client/client';
import type { ConnectionStatus } from '../client/session';
import { readSample } from '../client/streaming/sample';
import type { TlsOptions } from '../client/trust';
import { untilConnected } from '../client/until-connected';
import { WebSocketDialer } from '../client/websocket-dialer';
import type { Value } from '../protocol/elements';
import { McxError } from '../protocol/errors';
import { systemClock as clock } from '../support/clock';
import { simulatorsBehind, type Simulation } from './simulation';

export interface ConnectOptions {
  username?: string;
  password?: string;
  tls?: TlsOptions;
  /** For each request. 2000 by default. */
  timeoutMs?: number;
  /** Refuses every write before it is sent. */
  readOnly?: boolean;
}

export interface Frame {
  /** Controller time in Unix milliseconds. */
  timestamp: number;
  /** Frames lost since the one before. */
  missed: number;
  values: Record<string, Value>;
}

export interface SubscribeOptions {
  /** Cycles between frames. 100 by default. */
  divider?: number;
  onFrame(frame: Frame): void;
  /** Told once of each path that cannot be streamed. By default it goes to the console. */
  onProblem?(error: McxError): void;
}

/** A connection that mends itself until it is closed. While it is down, every operation fails at once. */
export interface Controller {
  readonly status: ConnectionStatus;
  /** Returns the function that stops the calls. */
  onStatus(listener: (status: ConnectionStatus) => void): () => void;
  /**
   * One leaf gives its value. A list, a branch or a pattern gives values by path. A member of a branch or a pattern
   * whose task gives no fresh value is left out, and `onUnread` is told. By default that goes to the console.
   *
   * @example
   * await controller.get('root/ManipulatorControl/jointPositionsActual[0]');
   */
  get(
    paths: string | readonly string[],
    onUnread?: (path: string, error: McxError) => void,
  ): Promise<Value | Record<string, Value>>;
  /**
   * Sent at most once, in one request.
   *
   * @example
   * await controller.set({ 'root/UserParameters/IO/gripper': 1 });
   */
  set(values: Readonly<Record<string, unknown>>): Promise<void>;
  force(values: Readonly<Record<string, unknown>>): Promise<void>;
  release(...paths: string[]): Promise<void>;
  browse(options?: BrowseOptions): Promise<ParameterDescription[]>;
  /** Returns the function that ends the subscription. */
  subscribe(paths: readonly string[], options: SubscribeOptions): () => void;
  close(): Promise<void>;
}

/** A listener's exception is the program's own. It surfaces as any other, but not from the middle of the client's work. */
function outsideClient<T>(listener: (value: T) => void): (value: T) => void {
  return (value) => queueMicrotask(() => listener(value));
}

/**
 * Rejects with the cause if the first attempt fails.
 *
 * @example
 * const controller = await connect('ws://127.0.0.1:5568:5567', { username: 'operator', password });
 */
export async function connect(target: string | Simulation, options: ConnectOptions = {}): Promise<Controller> {
  const { username = '', password = '', tls = {}, timeoutMs = 2000, readOnly = false } = options;
  const dialer =
    typeof target === 'string'
      ? new WebSocketDialer(target, tls, clock)
      : simulatorsBehind.get(target)?.dialer('the simulator');
  if (!dialer) throw new McxError('INVALID_VALUE', 'connect takes an address, or what simulate returned.');
  const client = new Client({ dialer, clock, username, password, timeoutMs, readOnly, identity: randomUUID() });
  client.start(false);
  try {
    await untilConnected(client);
  } catch (error) {
    await client.stop();
    throw error;
  }
  return {
    get status() {
      return client.status;
    },
    onStatus: (listener) => client.onStatus(outsideClient(listener)),
    get: (paths, onUnread = (_path, error) => console.warn(error.message)) => client.get(paths, onUnread),
    set: (values) => client.set(Object.entries(values)),
    force: (values) => client.force(Object.entries(values)),
    release: (...paths) => client.release(paths),
    browse: (browseOptions = {}) => client.withTree((tree) => browse(tree, browseOptions)),
    subscribe(paths, listener) {
      const onFrame = outsideClient((frame: Frame) => listener.onFrame(frame));
      const subscription = client.subscribe(
        { paths, divider: listener.divider ?? 100 },
        {
          sample: (sample) =>
            onFrame({ timestamp: sample.timestamp, missed: sample.missed, values: readSample(sample) }),
          problem: outsideClient((error) =>
            listener.onProblem ? listener.onProblem(error) : console.warn(error.message),
          ),
        },
      );
      return () => subscription.close();
    },
    close: () => client.stop(),
  };
}
