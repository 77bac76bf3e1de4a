import { decodeValue } from '../protocol/decode-value';
import type { Value } from '../protocol/elements';
import { McxError, toMcxError } from '../protocol/errors';
import type { ParameterReading } from '../protocol/messages';
import type { Dialer } from '../protocol/transport';
import type { ParameterTree, Target } from '../protocol/tree';
import type { Timer } from '../support/clock';
import type { Unsubscribe } from '../support/signal';
import { Reads } from './reads';
import { MAX_PENDING_REQUESTS, type Call } from './requests';
import { Session, type ConnectionStatus, type Live, type SessionOptions } from './session';
import { Subscriptions } from './streaming/subscriptions';
import type { Subscription, SubscriptionListener, SubscriptionOptions } from './streaming/subscription';
import { fileCall, forceCalls, releaseCalls, setCalls, type Assignment } from './writes';

export interface ClientOptions extends SessionOptions {
  /** Refuses every write before it is sent. */
  readOnly: boolean;
  /** The same over restarts and different between clients. Private groups take their aliases from it. */
  identity: string;
}

interface Ready extends Live {
  readonly reads: Reads;
}

/** Whoever asks for a write. If it has closed while the write waited for the first connection, nothing is sent. */
export interface Writer {
  readonly closed: boolean;
}

export type ReadResult = ParameterReading | McxError;

/** Reads the value in the type that the controller says it has now. */
export function valueOf(target: Target, reading: ParameterReading): Value {
  return decodeValue(reading.info?.dataType ? reading.info : target.info, reading.value, target.range);
}

/** Everything that can be asked of a controller. Each operation happens now or fails: nothing waits out an outage. */
export class Client {
  private readonly session: Session;
  private readonly subscriptions: Subscriptions;
  private ready: Ready | undefined;
  /** Present during the first attempt to connect, the one time that operations may wait. */
  private early: Set<{ timer: Timer; proceed: () => void }> | undefined;

  constructor(readonly options: ClientOptions) {
    this.subscriptions = new Subscriptions(options.clock, options.identity);
    this.session = new Session(options, {
      up: (live) => {
        this.ready = { ...live, reads: new Reads(live.connection.requests) };
        this.subscriptions.attach(live);
        this.endGrace();
      },
      down: () => {
        this.ready?.reads.flush();
        this.ready = undefined;
        this.subscriptions.detach();
      },
    });
    this.session.changed.on(({ state }) => {
      if (state !== 'connecting') this.endGrace();
    });
  }

  get status(): ConnectionStatus {
    return this.session.status;
  }

  /** Undefined while there is no connection. */
  get tree(): ParameterTree | undefined {
    return this.ready?.tree;
  }

  onStatus(listener: (status: ConnectionStatus) => void): Unsubscribe {
    return this.session.changed.on(listener);
  }

  /** With `grace`, operations wait for the first attempt, each for up to its timeout. */
  start(grace = true): void {
    if (this.session.running) return;
    if (grace) this.early = new Set();
    this.session.start();
  }

  stop(): Promise<void> {
    return this.session.stop();
  }

  /** Turns to another controller. Subscriptions follow. */
  redirect(dialer: Dialer): void {
    void this.session.stop();
    this.options.dialer = dialer;
    this.start(false);
  }

  /** Calls `use` with the tree once there is one, under the same rule as any other operation. */
  withTree<T>(use: (tree: ParameterTree) => T | Promise<T>): Promise<T> {
    return this.run(({ tree }) => Promise.resolve(use(tree)));
  }

  /** One plain leaf gives its value. A branch, a pattern or a list gives values by path. */
  get(selector: string | readonly string[]): Promise<Value | Record<string, Value>> {
    return this.run<Value | Record<string, Value>>((ready) => {
      const one = typeof selector === 'string' ? ready.tree.find(selector) : undefined;
      if (one) return readOne(ready, one);
      const targets = ready.tree.expandAll([selector].flat(), (_selector, error) => {
        throw error;
      });
      return readEach(ready, targets).then((results) =>
        Object.fromEntries(
          targets.map((target, index) => {
            const result = results[index] as ReadResult;
            if (result instanceof McxError) throw result;
            return [target.key, valueOf(target, result)];
          }),
        ),
      );
    });
  }

  /** The raw reading of each leaf, or its own error. */
  read(targets: readonly Target[]): Promise<ReadResult[]> {
    return this.run((ready) => readEach(ready, targets));
  }

  /** Sent as one request, after all of it has been checked. */
  set(assignments: readonly Assignment[], writer?: Writer): Promise<void> {
    return this.write(writer, (tree) => setCalls(tree, assignments));
  }

  force(assignments: readonly Assignment[], writer?: Writer): Promise<void> {
    return this.write(writer, (tree) => forceCalls(tree, assignments));
  }

  release(paths: readonly string[], writer?: Writer): Promise<void> {
    return this.write(writer, (tree) => releaseCalls(tree, paths));
  }

  save(path: string, fileName: string, writer?: Writer): Promise<void> {
    return this.write(writer, () => [fileCall('save', path, fileName, this.options.timeoutMs)]);
  }

  load(path: string, fileName: string, writer?: Writer): Promise<void> {
    return this.write(writer, () => [fileCall('load', path, fileName, this.options.timeoutMs)]);
  }

  /** The subscription lasts until it is closed, through any number of outages. */
  subscribe(options: SubscriptionOptions, listener: SubscriptionListener): Subscription {
    return this.subscriptions.add(options, listener);
  }

  private write(writer: Writer | undefined, plan: (tree: ParameterTree) => Call[]): Promise<void> {
    if (this.options.readOnly) {
      return Promise.reject(new McxError('NOT_WRITABLE', 'This connection is read-only, so nothing was sent.'));
    }
    return this.run(async ({ connection, tree, reads }) => {
      if (writer?.closed)
        throw new McxError('NOT_CONNECTED', 'The node closed before there was a connection, so nothing was sent.');
      const calls = plan(tree);
      if (connection.suspect) {
        throw new McxError('NOT_CONNECTED', 'The controller has stopped answering, so nothing was sent.');
      }
      reads.beforeWrite();
      if (calls.length > 1 && calls.length > connection.requests.room) {
        throw new McxError(
          'BUSY',
          `${calls.length} requests do not fit in the queue of ${MAX_PENDING_REQUESTS}, so none was sent.`,
        );
      }
      await Promise.all(calls.map((call) => connection.requests.ask(call, 'StatusMsg')));
    });
  }

  /** `operation` starts synchronously or in its turn, so requests keep their order. */
  private run<T>(operation: (ready: Ready) => Promise<T>): Promise<T> {
    const { ready, early } = this;
    try {
      if (ready) return operation(ready);
      if (!early) throw this.notConnected();
      if (early.size >= MAX_PENDING_REQUESTS) {
        throw new McxError('BUSY', `${MAX_PENDING_REQUESTS} messages are already waiting for the first connection.`);
      }
    } catch (error) {
      return Promise.reject(toMcxError(error));
    }
    return new Promise((resolve, reject) => {
      const waiter = {
        proceed: () => resolve(this.run(operation)),
        timer: this.options.clock.after(this.options.timeoutMs, () => {
          early.delete(waiter);
          reject(this.notConnected());
        }),
      };
      early.add(waiter);
    });
  }

  private endGrace(): void {
    const { early } = this;
    this.early = undefined;
    for (const waiter of early ?? []) {
      waiter.timer.cancel();
      waiter.proceed();
    }
  }

  private notConnected(): McxError {
    const cause = this.status.error?.message;
    return new McxError('NOT_CONNECTED', `Not connected to ${this.options.dialer.name}.${cause ? ` ${cause}` : ''}`);
  }
}

function readOne({ reads }: Ready, target: Target): Promise<Value> {
  return new Promise((resolve, reject) => {
    const settle = (result: ReadResult): void => {
      try {
        if (result instanceof McxError) reject(result);
        else resolve(valueOf(target, result));
      } catch (error) {
        reject(toMcxError(error));
      }
    };
    reads.add([{ info: target.info, settle }]);
  });
}

function readEach({ reads }: Ready, targets: readonly Target[]): Promise<ReadResult[]> {
  return new Promise((resolve) => {
    const results = new Array<ReadResult>(targets.length);
    let left = targets.length;
    if (left === 0) resolve(results);
    reads.add(
      targets.map(({ info }, index) => ({
        info,
        settle(result) {
          results[index] = result;
          if (--left === 0) resolve(results);
        },
      })),
    );
  });
}
