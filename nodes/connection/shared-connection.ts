import { hostname } from 'node:os';
import type { Node } from 'node-red';
import { Client } from '../../src/client/client';
import { checkCredentials } from '../../src/client/handshake';
import { McxError, toMcxError } from '../../src/protocol/errors';
import { Signal } from '../../src/support/signal';
import { NodeIndex, loginOf, type Credentials, type Host, type Settings } from '../shared/host';
import { durationOf, flagOf, isBlank, textOf } from '../shared/settings';
import { checkRedirection, dialerOf, failingDialer, urlDialer } from './dialers';
import { logOutages } from './outage-log';

export const DEFAULT_TIMEOUT_MS = 2000;
export const connections = new NodeIndex<SharedConnection>();

/** A storage module need not keep settings, and Node-RED then throws. */
function instanceIdOf({ RED }: Host): unknown {
  try {
    return (RED.settings as unknown as { get(key: string): unknown }).get('instanceId');
  } catch {
    return undefined;
  }
}

/** Names this Node-RED among others that run the same flow, and stays the same over restarts. */
function instanceName(host: Host): string {
  const { userDir, uiPort } = host.RED.settings;
  return JSON.stringify([instanceIdOf(host), hostname(), userDir, uiPort]);
}

function clientOf(host: Host, node: Node<Credentials>, settings: Settings): Client {
  const common = { clock: host.clock, identity: instanceName(host) + node.id };
  try {
    const login = loginOf(node);
    checkCredentials(login);
    return new Client({
      ...common,
      ...login,
      dialer: dialerOf(host, settings),
      timeoutMs: durationOf('timeout', settings.timeout, DEFAULT_TIMEOUT_MS),
      readOnly: flagOf('readOnly', settings.readOnly, false),
    });
  } catch (error) {
    const dialer = failingDialer('the controller', toMcxError(error));
    const readOnly = settings.readOnly === true || settings.readOnly === 'true';
    return new Client({ ...common, dialer, username: '', password: '', timeoutMs: DEFAULT_TIMEOUT_MS, readOnly });
  }
}

/** One client for all the nodes that name a connection. It is connected while it has users. */
export class SharedConnection {
  readonly client: Client;
  readonly ended = new Signal();
  private users = 0;
  private heldOff = false;
  private closed = false;
  private redirectedTo: string | undefined;

  constructor(
    private readonly host: Host,
    readonly node: Node<Credentials>,
    readonly settings: Settings,
  ) {
    this.client = clientOf(host, node, settings);
    logOutages(this.client, node);
  }

  /** The simulator or the address that it leads to. */
  get target(): string {
    const { simulator, url } = this.settings;
    if (!isBlank(simulator)) return `simulator ${textOf('simulator', simulator)}`;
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

  close(): Promise<void> {
    this.closed = true;
    this.ended.emit();
    return this.client.stop();
  }
}

/** The connection that a flow node names. */
export function connectionOf(host: Host, id: unknown): SharedConnection {
  const connection = connections.find(host, id);
  if (!connection) throw new McxError('NOT_CONNECTED', 'This node has no connection. Choose one in its dialog.');
  return connection;
}
