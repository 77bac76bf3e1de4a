import { decodeValue } from '../protocol/decode-value';
import type { Value } from '../protocol/elements';
import { McxError, toMcxError } from '../protocol/errors';
import type { ParameterReading } from '../protocol/messages';
import type { Command } from '../protocol/motion-messages';
import { fromRaw } from '../protocol/tag-values';
import { TaggedTree } from '../protocol/tagged-tree';
import type { TagTable } from '../protocol/tags';
import type { Dialer } from '../protocol/transport';
import type { ParameterTree, Target } from '../protocol/tree';
import type { Timer } from '../support/clock';
import { Signal, type Unsubscribe } from '../support/signal';
import { kinematicsCall, planProgram, solutionIn, type KinematicsProblem } from './motion-requests';
import type { ReadResult } from './scheduling/reads';
import { MAX_WAITING_WRITES } from './scheduling/scheduler';
import type { WriteOptions } from './scheduling/write';
import { Session, type ConnectionStatus, type Live, type SessionOptions } from './session';
import { Subscriptions } from './streaming/subscriptions';
import type { Subscription, SubscriptionListener, SubscriptionOptions } from './streaming/subscription';
import { planFile, planForce, planRelease, planSet, type Assignment, type Span, type WritePlan } from './writes';

export interface ClientOptions extends SessionOptions {
  /** Refuses every write before it is sent. */
  readOnly: boolean;
  /** The same over restarts and different between clients. Private groups take their aliases from it. */
  identity: string;
  /** Names that stand for paths. */
  tags?: TagTable;
}

/** Told of a member of a branch or a pattern that gave no fresh value. */
export type Unread = (path: string, error: McxError) => void;

/** Reads the value in the type that the controller says it has now. */
export function valueOf(target: Target, reading: ParameterReading): Value {
  const raw = decodeValue(reading.info?.dataType ? reading.info : target.info, reading.value, target.range);
  return target.tag ? fromRaw(target.tag, raw) : raw;
}

/** Everything that can be asked of a controller. Each operation happens now or fails: nothing waits out an outage. */
export class Client {
  /** The elements of each stop, for a job whose write is not yet in the line where the stop would fail it. */
  readonly stopMade = new Signal<readonly Span[]>();
  private readonly session: Session;
  private readonly subscriptions: Subscriptions;
  private ready: Live | undefined;
  private programs = 0;
  /** Present during the first attempt to connect, the one time that operations may wait. */
  private early: Set<{ timer: Timer; proceed: () => void }> | undefined;

  constructor(readonly options: ClientOptions) {
    this.subscriptions = new Subscriptions(options.clock, options.identity);
    this.session = new Session(options, {
      up: (live) => {
        const { tags } = options;
        this.ready = tags?.byName.size ? { ...live, tree: new TaggedTree(live.tree, tags) } : live;
        this.subscriptions.attach(this.ready);
        this.endGrace();
      },
      down: () => {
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

  /**
   * One plain leaf gives its value. A branch, a pattern or a list gives values by path. With `unread`, a member whose
   * task is not running is left out, unless it was asked for by name or is all that there is.
   */
  get(selector: string | readonly string[], unread?: Unread): Promise<Value | Record<string, Value>> {
    return this.run<Value | Record<string, Value>>(({ tree, connection: { scheduler } }) => {
      const one = typeof selector === 'string' ? tree.find(selector) : undefined;
      if (one) return scheduler.read([one.info]).then(([result]) => valueOrThrow(one, result as ReadResult));
      const named = new Set([selector].flat());
      const targets = tree.expandAll([...named], (_selector, error) => {
        throw error;
      });
      return scheduler.read(targets.map(({ info }) => info)).then((results) => {
        const some = results.some((result) => !(result instanceof McxError));
        const entries = targets.flatMap((target, index) => {
          const result = results[index] as ReadResult;
          const idle = result instanceof McxError && result.code === 'TIMEOUT_WAITING_FOR_UPDATE';
          if (!idle || !some || !unread || named.has(target.key)) return [[target.key, valueOrThrow(target, result)]];
          unread(target.key, result);
          return [];
        });
        return Object.fromEntries(entries) as Record<string, Value>;
      });
    });
  }

  /** The raw reading of each leaf, or its own error. */
  read(targets: readonly Target[]): Promise<ReadResult[]> {
    return this.run(({ connection }) => connection.scheduler.read(targets.map(({ info }) => info)));
  }

  /** For a job that reads before it writes. */
  requireWritable(): void {
    if (this.options.readOnly) throw readOnlyError();
  }

  /** Sent in one request, after all of it has been checked. */
  set(assignments: readonly Assignment[], options?: WriteOptions): Promise<void> {
    return this.write((tree) => planSet(tree, assignments), options);
  }

  force(assignments: readonly Assignment[], options?: WriteOptions): Promise<void> {
    return this.write((tree) => planForce(tree, assignments), options);
  }

  release(paths: readonly string[], options?: WriteOptions): Promise<void> {
    return this.write((tree) => planRelease(tree, paths), options);
  }

  save(path: string, fileName: string, options?: WriteOptions): Promise<void> {
    return this.write(() => planFile('save', path, fileName, this.options.timeoutMs), options);
  }

  load(path: string, fileName: string, options?: WriteOptions): Promise<void> {
    return this.write(() => planFile('load', path, fileName, this.options.timeoutMs), options);
  }

  /** Adds a motion program to what an arm's interpreter holds. It is a write like any other. */
  sendProgram(system: number, commands: readonly Command[], options?: WriteOptions): Promise<void> {
    return this.write((tree) => planProgram(tree, system, ++this.programs, commands), options);
  }

  /** Has the controller work out the pose from the joints, or the joints from the pose. Nothing moves. */
  solve(problem: KinematicsProblem): Promise<readonly number[]> {
    const call = kinematicsCall(problem);
    return this.run(({ connection }) => connection.scheduler.compute(call)).then((reply) => solutionIn(reply, call));
  }

  /** The subscription lasts until it is closed, through any number of outages. */
  subscribe(options: SubscriptionOptions, listener: SubscriptionListener): Subscription {
    return this.subscriptions.add(options, listener);
  }

  private write(planFor: (tree: ParameterTree) => WritePlan, options: WriteOptions = {}): Promise<void> {
    if (this.options.readOnly) return Promise.reject(readOnlyError());
    const madeAt = this.options.clock.now();
    return this.run(({ connection, tree }) => {
      const plan = planFor(tree);
      if (options.stop) this.stopMade.emit(plan.spans);
      return connection.scheduler.write(plan, options, madeAt);
    });
  }

  /** `operation` starts synchronously or in its turn, so requests keep their order. */
  private run<T>(operation: (ready: Live) => Promise<T>): Promise<T> {
    const { ready, early } = this;
    try {
      if (ready) return operation(ready);
      if (!early) throw this.notConnected();
      if (early.size >= MAX_WAITING_WRITES) {
        throw new McxError('BUSY', `${MAX_WAITING_WRITES} messages are already waiting for the first connection.`);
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

const readOnlyError = (): McxError =>
  new McxError('NOT_WRITABLE', 'This connection is read-only, so nothing was sent.');

function valueOrThrow(target: Target, result: ReadResult): Value {
  if (result instanceof McxError) throw result;
  return valueOf(target, result);
}
