import { COOKIE_LENGTH, encodeHello } from '../protocol/envelope';
import { Status } from '../protocol/enums';
import type { Channel, Dialer, Endpoint } from '../protocol/transport';
import type { Clock, Timer } from '../support/clock';
import { Signal } from '../support/signal';
import { messageOf } from '../support/text';
import { BusyController } from './busy-controller';
import { ConnectError } from './dial-errors';
import { Heartbeat } from './heartbeat';
import { Requests } from './requests';
import { Scheduler } from './scheduling/scheduler';

/** TCP, TLS and the upgrade take several round trips, so a short request timeout is not enough for them. */
const MIN_DIAL_MS = 2000;
const COOKIE_TIMEOUT_MS = 10_000;
const MAX_LAST_CHANCE_MS = 500;

export interface ConnectionOptions {
  dialer: Dialer;
  clock: Clock;
  timeoutMs: number;
}

async function dial(
  { dialer, clock, timeoutMs }: ConnectionOptions,
  endpoint: Endpoint,
  signal: AbortSignal,
): Promise<Channel> {
  const attempt = new AbortController();
  const giveUp = (): void => attempt.abort();
  const timer = clock.after(Math.max(timeoutMs, MIN_DIAL_MS), giveUp);
  signal.addEventListener('abort', giveUp);
  try {
    const channel = await dialer.dial(endpoint, attempt.signal);
    if (!signal.aborted) return channel;
    channel.abort();
    throw new ConnectError('reach', 'The connection was closed.');
  } catch (error) {
    // The request socket is open by now, so whatever went wrong is particular to the second port.
    if (endpoint === 'stream') throw new ConnectError('stream', `The publish socket failed. ${messageOf(error)}`);
    throw error instanceof ConnectError ? error : new ConnectError('reach', messageOf(error));
  } finally {
    timer.cancel();
    signal.removeEventListener('abort', giveUp);
  }
}

/** The two sockets of one stay with a controller. They live and die together, and are never opened again. */
export class Connection {
  /** For the session's own few requests. All others pass the scheduler. */
  readonly requests: Requests;
  readonly scheduler: Scheduler;
  readonly busy: BusyController;
  readonly lost = new Signal<string>();
  /** A reply said that the login may no longer count. */
  readonly refused = new Signal<number>();
  onFrame: (bytes: Buffer) => void = () => undefined;
  endReason: string | undefined;

  private readonly channels: Partial<Record<Endpoint, Channel>> = {};
  private readonly heartbeats: Partial<Record<Endpoint, Heartbeat>> = {};
  private readonly awaitingFrames: (() => void)[] = [];
  private readonly ending = new AbortController();
  private lastChance: Timer | undefined;
  private introduction: 'due' | 'asked' | 'made' = 'due';

  private constructor(
    request: Channel,
    private readonly options: ConnectionOptions,
  ) {
    this.requests = new Requests(request, options.clock, options.timeoutMs, {
      status: (status) => {
        if (status === Status.USER_NOT_LOGGED_IN || status === Status.PERMISSION_DENIED) this.refused.emit(status);
      },
      writeTimedOut: () => this.endIfSilent(request),
    });
    this.scheduler = new Scheduler(this.requests, options.clock, options.timeoutMs, () => this.suspect);
    this.busy = new BusyController(this.requests, options.clock, () => dial(options, 'request', this.ending.signal));
    this.adopt('request', request, (bytes) => this.requests.receive(bytes));
  }

  /** The connection is aborted when `signal` is, until the caller stops using that signal. */
  static async open(options: ConnectionOptions, signal: AbortSignal): Promise<Connection> {
    const connection = new Connection(await dial(options, 'request', signal), options);
    signal.addEventListener('abort', () => connection.abort('the connection was closed'), { once: true });
    try {
      const stream = await dial(options, 'stream', signal);
      connection.adopt('stream', stream, (bytes) => connection.onFrame(bytes));
    } catch (error) {
      connection.abort('the publish socket failed');
      throw error;
    }
    if (connection.endReason === undefined) return connection;
    connection.release('', (channel) => channel.abort());
    throw new ConnectError('reach', `The connection to ${options.dialer.name} ended at once: ${connection.endReason}.`);
  }

  /** True when the request socket has probably gone silent, though it is too early to be sure. */
  get suspect(): boolean {
    return (this.heartbeats.request?.suspect ?? false) && !this.busy.likely;
  }

  /** Calls back once the frames that are now on their way have arrived. */
  afterFramesInFlight(callback: () => void): void {
    if (this.awaitingFrames.push(callback) > 1) return;
    // One ping serves all of a turn, since a server may cut a client that sends many at once.
    setImmediate(() => {
      const callbacks = this.awaitingFrames.splice(0);
      this.channels.stream?.ping(() => callbacks.forEach((each) => each()));
    });
  }

  /**
   * Newer controllers stream a session's groups only to a publish socket that has shown that session's cookie. Older
   * ones refuse or ignore the request for it, and stream everything to everyone.
   */
  introduceStream(): void {
    if (this.introduction !== 'due') return;
    this.introduction = 'asked';
    const request = { type: 'GetSubCookieMsg', body: {} } as const;
    this.requests.send({ request, action: () => 'give a cookie', background: true, timeoutMs: COOKIE_TIMEOUT_MS }).then(
      (reply) => {
        const granted = reply.type === 'SubCookieMsg' && reply.body.status === Status.OK;
        this.introduction = granted ? 'made' : 'due';
        if (granted && reply.body.cookie.length === COOKIE_LENGTH)
          this.channels.stream?.send(encodeHello(reply.body.cookie));
      },
      () => (this.introduction = 'due'),
    );
  }

  abort(reason: string): void {
    if (this.endReason !== undefined) return;
    this.release(reason, (channel) => channel.abort());
    this.lost.emit(reason);
  }

  async close(): Promise<void> {
    if (this.endReason !== undefined) return;
    await Promise.all(this.release('the connection was closed', (channel) => channel.close()));
  }

  /**
   * A write that timed out may still be in this machine's buffer, and must not go out when a stalled link recovers.
   * Only the answer to a later ping shows that it has left: replies to earlier requests may be trickling in.
   */
  private endIfSilent(channel: Channel): void {
    const { clock, timeoutMs } = this.options;
    const giveUp = (): void => this.abort('the controller stopped answering');
    if (this.suspect) giveUp();
    if (this.endReason !== undefined || this.lastChance) return;
    let answered = false;
    channel.ping(() => (answered = true));
    this.lastChance = clock.after(Math.min(timeoutMs, MAX_LAST_CHANCE_MS), () => {
      this.lastChance = undefined;
      if (!answered && !this.busy.likely) giveUp();
    });
  }

  private adopt(endpoint: Endpoint, channel: Channel, message: (bytes: Buffer) => void): void {
    const socket = endpoint === 'request' ? 'request socket' : 'publish socket';
    this.channels[endpoint] = channel;
    channel.listen({ message, closed: (reason) => this.abort(`the ${socket} closed (${reason})`) });
    this.heartbeats[endpoint] = new Heartbeat(
      channel,
      this.options.clock,
      () => this.abort(`the ${socket} went silent`),
      endpoint === 'request' ? this.busy : undefined,
    );
  }

  private release<T>(reason: string, end: (channel: Channel) => T): T[] {
    this.endReason ??= reason;
    this.lastChance?.cancel();
    for (const heartbeat of Object.values(this.heartbeats)) heartbeat.stop();
    this.ending.abort();
    void this.scheduler.end(this.endReason);
    this.requests.end(this.endReason);
    return Object.values(this.channels).map(end);
  }
}
