import type { McxError } from '../protocol/errors';
import { LinkRunner } from './link-runner';
import type { Module } from './module';
import { ModuleHost } from './module-host';
import type { Paced } from './pacer';
import { ParameterStore } from './parameter-store';
import type { Publisher } from './server/publisher';
import { PUBLISHER_TASK, Task } from './task';

export const DEFAULT_TASK = 'Control_task';

export interface ModuleEntry {
  readonly name: string;
  readonly task: string;
  /** Gives way to a module of the same name that is added later. */
  readonly replaceable?: boolean;
  /** Called at each start of the simulator, since a restart begins with fresh modules. */
  create(): Module;
  failed(error: McxError): void;
  changed?(state: number, error: number): void;
}

/** Brings values from outside, in step with simulated time. */
export interface Feed {
  /** Called at the start of each of the publisher's cycles, before links and modules. */
  cycle(dtUs: number): void;
  stop(): void;
}

export interface ApplicationOptions {
  /** Cycle times in microseconds, by task name. */
  readonly cycleTimes: ReadonlyMap<string, number>;
  readonly publisher: Publisher;
  /** Unix microseconds at which simulated time starts. */
  readonly epochUs: number;
}

/** One run of the simulated controller, from start to restart: its tree, its tasks and their modules. */
export class Application implements Paced {
  readonly store = new ParameterStore();
  timeUs = 0;
  readonly links = new LinkRunner();
  feed: Feed | undefined;

  private tasks: readonly Task[] = [];
  private readonly publisherTask: Task;
  private readonly hosts = new Map<ModuleEntry, ModuleHost>();
  private starting: ModuleHost[] = [];
  private readonly publish = (): void =>
    this.options.publisher.publish(this.timeUs / this.publisherTask.dtUs, this.unixMicroseconds);

  constructor(private readonly options: ApplicationOptions) {
    this.publisherTask = this.task(PUBLISHER_TASK);
  }

  get unixMicroseconds(): number {
    return this.options.epochUs + this.timeUs;
  }

  get nextCycleUs(): number {
    let next = Infinity;
    for (const task of this.tasks) if (task.dueUs < next) next = task.dueUs;
    return next;
  }

  get nextUrgentUs(): number {
    const { dtUs } = this.publisherTask;
    return this.options.publisher.nextDue(Math.floor(this.timeUs / dtUs)) * dtUs;
  }

  task(name: string): Task {
    const isWanted = (other: string): boolean => other.toLowerCase() === name.toLowerCase();
    let task = this.tasks.find((each) => isWanted(each.name));
    if (task) return task;
    const [, configuredUs] = [...this.options.cycleTimes].find(([other]) => isWanted(other)) ?? [];
    task = new Task(name, configuredUs ?? (isWanted('Logic_task') ? 10_000 : 1000), this.timeUs);
    // The publisher stays last, so that a frame shows a finished cycle.
    this.tasks = [...this.tasks.slice(0, -1), task, ...this.tasks.slice(-1)];
    return task;
  }

  hostOf(entry: ModuleEntry): ModuleHost | undefined {
    return this.hosts.get(entry);
  }

  /** Adds the module's parameters to the tree. It runs after `startModules`. */
  build(entry: ModuleEntry): void {
    const task = this.task(entry.task);
    task.showStatistics(this.store);
    const host = new ModuleHost(entry.name, entry.create(), {
      store: this.store,
      dt: task.dtUs / 1e6,
      time: () => this.timeUs / 1e6,
      failed: (error) => entry.failed(error),
      changed: (state, error) => entry.changed?.(state, error),
    });
    this.hosts.set(entry, host);
    task.modules = [...task.modules, host];
    this.starting.push(host);
    host.build();
  }

  startModules(): void {
    const starting = this.starting.splice(0);
    for (const host of starting) host.initPhase2();
    for (const host of starting) host.startOp();
  }

  remove(entry: ModuleEntry): void {
    const host = this.hosts.get(entry);
    if (!host) return;
    this.hosts.delete(entry);
    const task = this.task(entry.task);
    task.modules = task.modules.filter((other) => other !== host);
    host.destroy();
  }

  destroy(): void {
    this.feed?.stop();
    for (const entry of [...this.hosts.keys()].reverse()) this.remove(entry);
  }

  cycle(): void {
    const now = (this.timeUs = this.nextCycleUs);
    if (this.publisherTask.dueUs === now) this.feed?.cycle(this.publisherTask.dtUs);
    this.links.run();
    for (const task of this.tasks) {
      if (task.dueUs === now) task.cycle(task === this.publisherTask ? this.publish : undefined);
    }
  }

  /** Runs up to and including the publisher's next cycle. */
  step(): void {
    const { dueUs } = this.publisherTask;
    while (this.timeUs < dueUs) this.cycle();
  }

  skipTo(timeUs: number): void {
    this.timeUs = Math.floor(timeUs);
    for (const task of this.tasks) task.skipTo(timeUs);
  }
}
