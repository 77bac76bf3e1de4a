import { Status } from '../protocol/enums';
import { McxError } from '../protocol/errors';
import type { FrameFormat } from '../protocol/frames';
import type { Dialer } from '../protocol/transport';
import type { Clock } from '../support/clock';
import { quote } from '../support/text';
import { Application, type ModuleEntry } from './application';
import { demoModules, demoParameters } from './demo/demo';
import { Pacer } from './pacer';
import type { ParameterStore } from './parameter-store';
import { Accounts, type Account } from './server/accounts';
import type { Controller } from './server/client-session';
import { Listener, type ServerCertificate } from './server/listener';
import { MemoryChannel } from './server/memory-channel';
import { Publisher } from './server/publisher';
import { Server } from './server/server';
import { PUBLISHER_TASK } from './task';

export interface SimulatorOptions {
  clock: Clock;
  warn(message: string): void;
  /** Runs the standard application. */
  demo: boolean;
  frameFormat: FrameFormat;
  /** With none, login is disabled. */
  accounts: readonly Account[];
  modules?: readonly ModuleEntry[];
}

/** A simulated controller. It runs from construction until `close`. */
export class Simulator implements Controller {
  readonly publisher: Publisher;
  readonly server: Server;
  readonly application: Application;
  readonly pacer: Pacer;
  private listener: Listener | undefined;
  private closed = false;

  constructor(private readonly options: SimulatorOptions) {
    const { clock } = options;
    this.publisher = new Publisher(options.frameFormat);
    this.server = new Server(this, new Accounts(options.accounts, clock), this.publisher);
    this.application = new Application({
      cycleTimes: new Map(),
      publisher: this.publisher,
      epochUs: clock.epoch() * 1000,
    });
    this.application.task(PUBLISHER_TASK).showStatistics(this.store);
    const services = {
      unixMicroseconds: () => this.application.unixMicroseconds,
      saveConfiguration: () => this.save(),
      started: () => undefined,
    };
    const demo = options.demo ? demoModules(services, (error) => options.warn(error.message)) : [];
    for (const info of options.demo ? demoParameters : []) this.store.declare(info);
    for (const entry of [...demo, ...(options.modules ?? [])]) this.application.build(entry);
    this.application.startModules();
    this.pacer = new Pacer(clock, this.application);
    this.pacer.resume();
  }

  get store(): ParameterStore {
    return this.application.store;
  }

  /** Reaches this simulator through memory, with the same bytes as on a socket. */
  dialer(name: string): Dialer {
    return {
      name,
      dial: (endpoint) => {
        if (this.closed) return Promise.reject(new McxError('NOT_CONNECTED', 'The simulator has stopped.'));
        const [client, server] = MemoryChannel.pair();
        this.server.accept(endpoint, server);
        return Promise.resolve(client);
      },
    };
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

  save(): number {
    return Status.FAILED_TO_OPEN_FILE;
  }

  load(): number {
    return Status.FAILED_TO_OPEN_FILE;
  }

  async close(): Promise<void> {
    this.closed = true;
    this.pacer.pause();
    this.server.dropConnections();
    this.application.destroy();
    await this.listener?.close();
  }
}
