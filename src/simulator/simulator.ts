import { readSetup, type Setup } from '../config/setup';
import { describeUnread } from '../config/snapshot';
import type { ErrorLevelName } from '../fsm/types';
import { McxError, requireValid, toMcxError } from '../protocol/errors';
import type { FrameFormat } from '../protocol/frames';
import type { Dialer } from '../protocol/transport';
import { every, type Clock, type Timer } from '../support/clock';
import { formatDiagnostic } from '../support/json-document';
import { quote } from '../support/text';
import { Application, type ModuleEntry } from './application';
import { applyInitialValues, declareParameters, planFor } from './assembly';
import { demoModules } from './demo/demo';
import type { LogicServices } from './demo/logic';
import { ServiceWatch } from './demo/services';
import { Robot } from './demo/robot';
import { Pacer } from './pacer';
import type { ParameterStore } from './parameter-store';
import { Accounts, type Account } from './server/accounts';
import type { Controller } from './server/client-session';
import { Listener, type ServerCertificate } from './server/listener';
import { memoryDialer } from './server/memory-channel';
import { Publisher } from './server/publisher';
import { Server } from './server/server';
import { StoredValueKeeper } from './storage/stored-values';

const PERSIST_MS = 250;
const MAX_RULE_WARNINGS = 20;

export interface SimulatorOptions {
  clock: Clock;
  warn(message: string): void;
  /** Runs the standard application. */
  demo: boolean;
  frameFormat: FrameFormat;
  /** With none, login is disabled. */
  accounts: readonly Account[];
  setup?: Setup;
  /** With none, stored values last until the simulator closes. */
  stateFolder?: string;
  /** How long each request takes. */
  lagMs?: number;
  /** How many requests are served side by side. */
  workers?: number;
}

/** A simulated controller. It starts in the turn after its construction, which leaves time to add modules. */
export class Simulator implements Controller {
  readonly setup: Setup;
  readonly publisher: Publisher;
  readonly server: Server;
  readonly robot = new Robot(
    () => this.store,
    (message) => this.options.warn(message),
  );
  application: Application;
  pacer: Pacer;

  private readonly entries = new Set<ModuleEntry>();
  private readonly storedValues: StoredValueKeeper;
  private readonly persisting: Timer;
  private readonly warned = new Set<string>();
  private listener: Listener | undefined;
  private changed = false;
  private hasOrphans = false;
  private started = false;
  private closed = false;

  constructor(private readonly options: SimulatorOptions) {
    const { clock, accounts } = options;
    this.setup = options.setup ?? readSetup({});
    requireValid(this.setup.diagnostics);
    for (const diagnostic of [...this.setup.diagnostics, ...this.setup.bearableFaults])
      this.warnOnce(formatDiagnostic(diagnostic));
    const unread = describeUnread(this.setup.snapshot?.map((each) => ({ ...each, path: each.info.path })) ?? []);
    if (unread) options.warn(`${unread} They start at zero.`);
    if (this.setup.packageWantsLogin && accounts.length === 0)
      options.warn('The package enables login, but the simulator has no account, so login is disabled.');

    this.publisher = new Publisher(options.frameFormat);
    this.server = new Server(this, new Accounts(accounts, clock), this.publisher, clock);
    this.server.lagMs = options.lagMs ?? 0;
    this.server.workers = options.workers ?? 1;
    this.storedValues = new StoredValueKeeper(options.stateFolder, (message) => options.warn(message));
    this.application = this.newApplication(0);
    this.pacer = new Pacer(clock, this.application);
    this.persisting = every(clock, PERSIST_MS, () => this.storedValues.persist(true));

    const services: LogicServices = {
      unixMicroseconds: () => this.application.unixMicroseconds,
      saveConfiguration: () => void this.save('', ''),
      watchServices: (machine) => new ServiceWatch(this.setup.services, this.store, machine),
      started: (logic) => (this.robot.logic = logic),
    };
    for (const entry of options.demo ? demoModules(services, this.robot, (error) => options.warn(error.message)) : [])
      this.entries.add(entry);
    this.changeSoon();
  }

  get store(): ParameterStore {
    return this.application.store;
  }

  /**
   * Returns the function that removes the module again. Its parameters stay until `dropOrphans` or the next change: a
   * deploy removes a module and adds it again, and if the tree is then the same, no client notices.
   */
  addModule(entry: ModuleEntry): () => void {
    for (const name of [entry.name, entry.task]) {
      if (!/^[^/\p{Cc}]{1,200}$/u.test(name) || name.trim() === '') {
        throw new McxError(
          'INVALID_DEFINITION',
          `${quote(name)} cannot name a module or a task: give 1 to 200 characters with no slash.`,
        );
      }
    }
    const namesake = [...this.entries].find(({ name }) => name === entry.name);
    if (namesake?.replaceable) {
      this.entries.delete(namesake);
      this.application.remove(namesake);
    } else if (namesake) {
      throw new McxError('INVALID_DEFINITION', `The simulator has a module named ${quote(entry.name)} already.`);
    }
    this.entries.add(entry);
    this.changeSoon();
    return () => {
      if (!this.entries.delete(entry) || this.closed) return;
      this.application.remove(entry);
      this.hasOrphans = true;
    };
  }

  dropOrphans(): void {
    if (this.hasOrphans) this.changeSoon();
  }

  /** Brings the tree, its values and its links in line with the modules, now rather than in the next turn. */
  settle(): void {
    if (!this.changed || this.closed) return;
    this.changed = this.hasOrphans = false;
    const { application, store, setup, storedValues } = this;
    const versionBefore = store.version;
    storedValues.persist();
    for (const entry of this.entries) if (!application.hostOf(entry)) application.build(entry);
    store.sweep();

    const fresh = store.takeFresh();
    const plan = planFor(store, setup);
    storedValues.restore(fresh);
    storedValues.watch(store.all());
    applyInitialValues(store, setup, plan, fresh);
    application.links.replace(plan.links, store);
    const faults = plan.verdicts.filter(({ error }) => error);
    for (const { rule, error } of faults.slice(0, MAX_RULE_WARNINGS))
      this.warnOnce(formatDiagnostic(rule.diagnose('warning', `Skipped. ${error?.message ?? ''}`)));
    if (faults.length > MAX_RULE_WARNINGS)
      this.warnOnce(`${faults.length} rules were skipped in all. mcx-sim check lists them.`);
    application.startModules();

    // A controller restarts to change its tree, and no client is left with types or layouts from before.
    if (store.version !== versionBefore) this.forgetClients();
    if (!this.started) this.pacer.resume();
    this.started = true;
  }

  /** As when the power is cycled: all that was not stored is gone, tokens and groups too. */
  restart(): void {
    const { speed, running } = this.pacer;
    this.pacer.pause();
    this.application.destroy();
    this.forgetClients();
    this.server.expireSessions();
    this.application = this.newApplication(this.application.unixMicroseconds);
    this.pacer = new Pacer(this.options.clock, this.application);
    this.pacer.speed = speed;
    this.changed = true;
    this.settle();
    if (running) this.pacer.resume();
  }

  raiseError(level: ErrorLevelName, code: number): void {
    if (!this.robot.logic)
      throw new McxError('FAILED', 'An error can only be raised in the standard application, which is not running.');
    this.robot.logic.raiseError(level, code);
  }

  /** Reaches this simulator through memory, with the same bytes as on a socket. */
  dialer(name: string): Dialer {
    return memoryDialer(name, this.server, () => this.settle());
  }

  /** Resolves to the address that clients dial. */
  async listen(url: string, certificate?: ServerCertificate): Promise<string> {
    if (this.listener) throw new McxError('FAILED', 'The simulator is listening already.');
    const listener = new Listener(url, certificate, this.options.clock, (endpoint, channel) =>
      this.server.accept(endpoint, channel),
    );
    const address = await listener.open();
    this.listener = listener;
    if (this.closed) await listener.close();
    if (listener.beyondLoopback && this.options.accounts.length === 0) {
      this.options.warn(
        `Listening on ${quote(address)} with no login: anyone who can reach this computer can write to the simulator.`,
      );
    }
    return address;
  }

  catchUp(): void {
    this.pacer.catchUp();
  }

  groupsChanged(): void {
    this.pacer.schedule();
  }

  save(folder: string, fileName: string): Promise<number> {
    return this.storedValues.save(folder, fileName, this.store.all());
  }

  load(folder: string, fileName: string): number {
    return this.storedValues.load(folder, fileName, this.store.all());
  }

  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    this.persisting.cancel();
    this.pacer.pause();
    this.server.refuseFor(Infinity);
    this.application.destroy();
    await Promise.all([this.listener?.close(), this.storedValues.close()]);
  }

  /** Controller time never runs backwards, even after a stretch at more than real speed. */
  private newApplication(notBeforeUs: number): Application {
    const { publisher, setup, options } = this;
    const application = new Application({
      cycleTimes: setup.cycleTimes,
      publisher,
      epochUs: Math.max(notBeforeUs, options.clock.epoch() * 1000),
    });
    for (const clash of declareParameters(application, setup, options.demo)) this.warnOnce(formatDiagnostic(clash));
    return application;
  }

  private changeSoon(): void {
    this.changed = true;
    setImmediate(() => {
      try {
        this.settle();
      } catch (error) {
        this.options.warn(`The simulator could not be set up: ${toMcxError(error).message}`);
      }
    });
  }

  private forgetClients(): void {
    this.server.dropConnections();
    this.publisher.clear();
  }

  private warnOnce(message: string): void {
    if (!this.warned.has(message)) this.options.warn(message);
    this.warned.add(message);
  }
}
