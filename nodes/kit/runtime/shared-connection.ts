import { hostname } from 'node:os';
import type { Node } from 'node-red';
import { Client, type ClientOptions } from '../../../src/client/client';
import { checkCredentials } from '../../../src/client/handshake';
import type { Reach } from '../../../src/control/fsm/testament';
import { McxError, toMcxError } from '../../../src/protocol/errors';
import { readTags } from '../../../src/protocol/tags';
import type { Dialer } from '../../../src/protocol/transport';
import { Signal } from '../../../src/support/signal';
import { flowsStarted, NodeIndex, loginOf, storedSetting, type Credentials, type Host, type Settings } from './host';
import { whyUnavailable } from './saved-nodes';
import { durationOf, flagOf, textOf, withEnvironment } from './settings';
import { checkRedirection, dialerOf, failingDialer, isSimulated, urlDialer } from './dialers';
import { simulators, type HostedSimulator } from './hosted-simulator';
import { logOutages } from './outage-log';
import { logTagProblems } from './tag-log';

export const DEFAULT_TIMEOUT_MS = 2000;
export const connections = new NodeIndex<SharedConnection>();

/** Names this Node-RED among others that run the same flow, and stays the same over restarts. */
function instanceName(host: Host): string {
  const { userDir, uiPort } = host.RED.settings;
  return JSON.stringify([storedSetting(host, 'instanceId'), hostname(), userDir, uiPort]);
}

type Access = Pick<ClientOptions, 'username' | 'password' | 'timeoutMs' | 'readOnly'>;

/** With a `fault`, the rest are stand-ins and nothing may be dialled. */
function accessOf(node: Node<Credentials>, settings: Settings): Access & { fault?: McxError } {
  try {
    const login = loginOf(node);
    checkCredentials(login);
    return {
      ...login,
      timeoutMs: durationOf('timeout', settings.timeout, DEFAULT_TIMEOUT_MS),
      readOnly: flagOf('readOnly', settings.readOnly, false),
    };
  } catch (error) {
    const readOnly = settings.readOnly === true || settings.readOnly === 'true';
    return { username: '', password: '', timeoutMs: DEFAULT_TIMEOUT_MS, readOnly, fault: toMcxError(error) };
  }
}

/** One client for all the nodes that name a connection. It is connected while it has users. */
export class SharedConnection {
  readonly client: Client;
  readonly settings: Settings;
  readonly simulated: boolean;
  readonly ended = new Signal();
  private readonly fault: McxError | undefined;
  private readonly lastWork: Set<Promise<unknown>> = new Set();
  private simulator: HostedSimulator | undefined;
  private users = 0;
  private heldOff = false;
  private closed = false;
  private redirectedTo: string | undefined;

  constructor(
    private readonly host: Host,
    readonly node: Node<Credentials>,
    saved: Settings,
  ) {
    this.settings = typeof saved.url === 'string' ? { ...saved, url: withEnvironment(host, node, saved.url) } : saved;
    this.simulated = isSimulated(saved);
    const { fault, ...access } = accessOf(node, saved);
    this.fault = fault;
    const identity = instanceName(host) + node.id;
    this.client = new Client({
      ...access,
      clock: host.clock,
      identity,
      tags: readTags(saved.tags),
      dialer: this.dialer(),
    });
    logOutages(this.client, node);
    logTagProblems(this.client, node);
    this.followConfigNodes();
  }

  /** The simulator or the address that it leads to. */
  get target(): string {
    const { simulator, url } = this.settings;
    if (this.simulated) return `simulator ${textOf('simulator', simulator)}`;
    return this.redirectedTo ?? textOf('url', url).trim();
  }

  /** Returns the function that ends this use. */
  use(): () => Promise<void> {
    let using = true;
    this.users++;
    if (!this.heldOff && !this.closed) this.client.start();
    return async () => {
      if (!using) return;
      using = false;
      if (--this.users > 0) return;
      this.heldOff = false;
      await this.client.stop();
    };
  }

  /** With `url`, to that controller until the next deploy of this connection. */
  connect(url: string): void {
    if (this.closed) return;
    if (url !== '') checkRedirection(this.settings, url);
    if (url === '' || url.trim() === this.client.options.dialer.name) this.client.start(false);
    else this.client.redirect(urlDialer(this.host, this.settings, url));
    if (url !== '') this.redirectedTo = url.trim();
    this.heldOff = false;
  }

  /** Stays off until `connect`, or until the connection has no users. */
  disconnect(): Promise<void> {
    this.heldOff = true;
    return this.client.stop();
  }

  /** For a closing node's last writes. Node-RED closes a connection without waiting for its users. */
  stayOpenFor(work: Promise<unknown>): void {
    const over = (): boolean => this.lastWork.delete(work);
    this.lastWork.add(work);
    work.then(over, over);
  }

  /** The way to today's controller: this connection while it leads there, and after that a client for the occasion. */
  reach(): Reach {
    const { client, target, simulated, simulator, heldOff } = this;
    const options = { ...client.options, identity: `${client.options.identity} spare` };
    return {
      get gone() {
        return simulated && !simulators.entries().some(([, running]) => running === simulator);
      },
      use: async (work) => {
        if (heldOff) throw new McxError('NOT_CONNECTED', 'The connection was switched off by a message.');
        if (this.target === target && (!this.closed || client.status.state === 'connected')) {
          const release = this.use();
          const working = work(client);
          this.stayOpenFor(working);
          return working.finally(release);
        }
        const spare = new Client(options);
        spare.start();
        return work(spare).finally(() => spare.stop());
      },
    };
  }

  async close(): Promise<void> {
    this.closed = true;
    this.ended.emit();
    if (this.lastWork.size > 0) await Promise.allSettled(this.lastWork);
    await this.client.stop();
  }

  private dialer(): Dialer {
    const { host, settings, redirectedTo } = this;
    this.simulator = simulators.find(host, settings.simulator);
    try {
      if (this.fault) throw this.fault;
      return redirectedTo === undefined ? dialerOf(host, settings) : urlDialer(host, settings, redirectedTo);
    } catch (error) {
      return failingDialer(this.simulated ? 'the simulator' : 'the controller', toMcxError(error));
    }
  }

  /** A partial deploy replaces a config node without restarting a subflow that gets it through a property. */
  private followConfigNodes(): void {
    const id = this.simulated ? this.settings.simulator : this.settings.tls;
    if (typeof id !== 'string' || id === '') return;
    let known = this.host.RED.nodes.getNode(id);
    const stopFollowing = flowsStarted.on(() => {
      const now = this.host.RED.nodes.getNode(id);
      if (now === known) return;
      known = now;
      if (this.users > 0 && !this.heldOff) this.client.redirect(this.dialer());
      else this.client.options.dialer = this.dialer();
    });
    this.ended.on(stopFollowing);
  }
}

/** The connection that a flow node names. */
export function connectionOf(host: Host, id: unknown): SharedConnection {
  const connection = connections.find(host, id);
  if (!connection) throw new McxError('NOT_CONNECTED', whyUnavailable(host, 'connection', id));
  return connection;
}
