import { McxError, toMcxError } from '../protocol/errors';
import type { Dialer } from '../protocol/transport';
import type { ParameterTree } from '../protocol/tree';
import { waitAtMost, type Clock, type Timer } from '../support/clock';
import { Signal } from '../support/signal';
import { Connection } from './connection';
import { ConnectError, type Stage } from './dial-errors';
import { checkCredentials, loadTree, logIn, type Credentials } from './handshake';
import type { Call } from './requests';
import { Upkeep } from './upkeep';

const FIRST_RETRY_MS = 50;
const MAX_RETRY_MS = 5000;
/** A refused login will not mend itself, and quick retries could lock the account. */
const REFUSED_LOGIN_RETRY_MS = 30_000;
/** A connection that dies younger than this counts as a failed attempt, so that flapping backs off too. */
const STABLE_MS = 1000;
const GOODBYE_MS = 1000;

export type ConnectionState = 'connecting' | 'connected' | 'connectionLost' | 'sessionExpired' | 'disconnected';

export interface ConnectionStatus {
  readonly state: ConnectionState;
  /** The controller admitted this login for reading only. */
  readonly readOnly: boolean;
  /** Why there is no connection. */
  readonly error?: McxError;
}

export interface SessionOptions extends Credentials {
  dialer: Dialer;
  clock: Clock;
  timeoutMs: number;
}

/** A logged-in connection, with the tree that is valid on it. */
export interface Live {
  readonly connection: Connection;
  readonly tree: ParameterTree;
}

export interface SessionEvents {
  up(live: Live): void;
  /** Requests can still be sent from here, if the connection is being closed on purpose. */
  down(): void;
}

async function atStage<T>(stage: Stage, work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    const { message, code } = toMcxError(error);
    const unanswered = ['NOT_CONNECTED', 'TIMEOUT', 'FAILED_TO_DECODE'].includes(code);
    throw new ConnectError(stage, message, code, !unanswered);
  }
}

/** Keeps one connection to a controller alive from `start` to `stop`, whatever happens to it. */
export class Session {
  readonly changed = new Signal<ConnectionStatus>();
  status: ConnectionStatus = { state: 'disconnected', readOnly: false };
  live: Live | undefined;
  running = false;

  private attempt: AbortController | undefined;
  private retry: Timer | undefined;
  private upkeep: Upkeep | undefined;
  private closing: Promise<void> = Promise.resolve();
  private token: string | undefined;
  private failures = 0;
  private connectedAt = 0;

  constructor(
    readonly options: SessionOptions,
    private readonly events: SessionEvents,
  ) {
    checkCredentials(options);
  }

  start(): void {
    if (this.running) return;
    this.running = true;
    this.failures = 0;
    this.connect();
    this.report('connecting');
  }

  /** Logs out and closes, within 1.5 s whatever the controller does. */
  stop(): Promise<void> {
    if (!this.running) return this.closing;
    this.running = false;
    this.retry?.cancel();
    this.attempt?.abort();
    this.token = undefined;
    const connection = this.leave();
    if (connection)
      this.closeWhenIdle(connection, { request: { type: 'LogoutMsg', body: {} }, action: () => 'log out' });
    this.report('disconnected');
    return this.closing;
  }

  private connect(): void {
    const attempt = (this.attempt = new AbortController());
    this.open(attempt.signal).then(
      ({ live, readOnly }) => {
        if (attempt.signal.aborted) return;
        this.attempt = undefined;
        const { endReason } = live.connection;
        if (endReason === undefined) this.enter(live, readOnly);
        else this.fail(new ConnectError('reach', `The connection ended at once: ${endReason}.`));
      },
      (error: unknown) => {
        if (attempt.signal.aborted) return;
        attempt.abort();
        this.fail(toMcxError(error));
      },
    );
  }

  private async open(signal: AbortSignal): Promise<{ live: Live; readOnly: boolean }> {
    // The last connection may still be removing groups under the aliases that this one will use.
    await this.closing;
    signal.throwIfAborted();
    const { dialer, username, timeoutMs } = this.options;
    const connection = await Connection.open(this.options, signal);
    const { readOnly } = await atStage('login', logIn(connection.requests, this.options, this.token));
    const tree = await atStage('tree', loadTree(connection.requests, `${dialer.controller}\n${username}`, timeoutMs));
    return { live: { connection, tree }, readOnly };
  }

  private enter(live: Live, readOnly: boolean): void {
    const { clock, dialer } = this.options;
    this.live = live;
    this.connectedAt = clock.now();
    live.connection.lost.on((reason) => {
      if (this.live !== live) return;
      this.leave();
      this.retryAfterLoss();
      this.report('connectionLost', new McxError('NOT_CONNECTED', `Lost the connection to ${dialer.name}: ${reason}.`));
    });
    this.upkeep = new Upkeep(live.connection, live.tree.hash, clock, {
      token: (token) => (this.token = token),
      expired: () => {
        this.token = undefined;
        this.renew('sessionExpired', 'The session expired; logging in again.');
      },
      treeChanged: () => this.renew('connecting', 'The parameter tree changed; loading it again.'),
    });
    live.connection.introduceStream();
    this.status = { state: 'connected', readOnly };
    this.events.up(live);
    this.changed.emit(this.status);
  }

  /** Starts over on a new connection, so that no type, id or layout outlives what it was looked up in. */
  private renew(state: ConnectionState, reason: string): void {
    const connection = this.leave();
    if (!connection) return;
    this.closeWhenIdle(connection);
    this.retryAfterLoss();
    this.report(state, new McxError('NOT_CONNECTED', reason));
  }

  private leave(): Connection | undefined {
    const connection = this.live?.connection;
    if (!connection) return undefined;
    this.live = undefined;
    this.upkeep?.stop();
    this.events.down();
    return connection;
  }

  /** `farewell` goes last, since the controller could otherwise serve it before a write that is under way. */
  private closeWhenIdle(connection: Connection, farewell?: Call): void {
    let answered = false;
    const idle = connection.scheduler
      .end('the connection is closing')
      .then(() => farewell && connection.requests.send(farewell))
      .then(() => (answered = true));
    this.closing = waitAtMost(this.options.clock, GOODBYE_MS, idle).then(async () => {
      if (answered) await connection.close();
      else connection.abort('the connection was closed');
    });
  }

  private fail(error: McxError): void {
    const refused = error instanceof ConnectError && error.stage === 'login' && error.needsPerson;
    if (refused) this.token = undefined;
    this.retryIn(refused ? REFUSED_LOGIN_RETRY_MS : this.backOff());
    this.report(this.status.state === 'connectionLost' ? 'connectionLost' : 'disconnected', error);
  }

  private retryAfterLoss(): void {
    if (this.options.clock.now() - this.connectedAt >= STABLE_MS) this.failures = 0;
    this.retryIn(this.backOff());
  }

  /** Jittered, so that the clients of a restarted controller do not all return together. */
  private backOff(): number {
    const ceiling = Math.min(MAX_RETRY_MS, FIRST_RETRY_MS * 2 ** this.failures++);
    return ceiling * (0.5 + Math.random() / 2);
  }

  private retryIn(ms: number): void {
    this.retry = this.options.clock.after(ms, () => this.connect());
  }

  private report(state: ConnectionState, error?: McxError): void {
    if (state === this.status.state && error?.message === this.status.error?.message) return;
    this.status = { state, readOnly: false, error };
    this.changed.emit(this.status);
  }
}
