import { Status } from '../../protocol/enums';
import { decodeEnvelope, decodeHello, encodeEnvelope, envelopeId, REQUEST_ID_BIT } from '../../protocol/envelope';
import type { Message, Reply } from '../../protocol/messages';
import type { Endpoint, ServedChannel } from '../../protocol/transport';
import type { Clock } from '../../support/clock';
import { newSecret, type Accounts } from './accounts';
import { ClientSession, statusReply, type Controller } from './client-session';
import type { Publisher } from './publisher';
import { Workers } from './workers';

export const MAX_SOCKETS = 512;
/** A client that asks without ever reading the answers is cut off here. */
const MAX_REPLY_BACKLOG_BYTES = 128 * 1024 * 1024;

function decodeRequest(bytes: Buffer): Message | undefined {
  try {
    return decodeEnvelope(bytes);
  } catch {
    return undefined;
  }
}

/** Speaks the protocol on channels of any kind. */
export class Server {
  readonly identity = newSecret();
  /** How long a request takes. It is applied at the end of that time. */
  lagMs = 0;
  /** Gives some requests a lag of their own. */
  lagOf: ((request: Message) => number | undefined) | undefined;
  onApply: ((request: Message) => void) | undefined;
  private readonly pool: Workers;
  private readonly sessions = new Map<ServedChannel, ClientSession>();
  private readonly streams = new Set<ServedChannel>();
  private refusingUntil = -Infinity;

  constructor(
    private readonly controller: Controller,
    private readonly accounts: Accounts,
    private readonly publisher: Publisher,
    private readonly clock: Clock,
  ) {
    this.pool = new Workers(clock);
  }

  /** How many requests are served side by side. */
  get workers(): number {
    return this.pool.count;
  }

  set workers(count: number) {
    this.pool.count = count;
  }

  get socketCount(): number {
    return this.sessions.size + this.streams.size;
  }

  get accepting(): boolean {
    return this.socketCount < MAX_SOCKETS && this.clock.now() >= this.refusingUntil;
  }

  accept(endpoint: Endpoint, channel: ServedChannel): void {
    if (!this.accepting) {
      channel.abort();
      return;
    }
    const closed = (): void => this.forget(channel);
    if (endpoint === 'request') {
      const session = new ClientSession(this.controller, this.accounts, this.publisher);
      this.sessions.set(channel, session);
      channel.listen({ message: (bytes) => this.serve(channel, session, bytes), closed });
    } else {
      this.streams.add(channel);
      this.publisher.attach(channel);
      channel.listen({ message: (bytes) => this.claimStream(channel, bytes), closed });
    }
  }

  dropConnections(): void {
    this.pool.stop();
    for (const channel of [...this.sessions.keys(), ...this.streams]) this.drop(channel);
  }

  /** Drops all connections, and takes no new one for a while. */
  refuseFor(ms: number): void {
    this.refusingUntil = this.clock.now() + ms;
    this.dropConnections();
  }

  expireSessions(): void {
    this.accounts.revokeAll();
    for (const session of this.sessions.values()) session.expire();
  }

  private serve(channel: ServedChannel, session: ClientSession, bytes: Buffer): void {
    const id = envelopeId(bytes) ?? 0;
    if (id < REQUEST_ID_BIT || channel.backlog > MAX_REPLY_BACKLOG_BYTES) {
      this.drop(channel);
      return;
    }
    const request = decodeRequest(bytes);
    this.pool.take({
      source: channel,
      lagMs: () => (request && this.lagOf?.(request)) ?? this.lagMs,
      apply: () => {
        const reply = request ? this.apply(session, request) : statusReply(Status.FAILED_TO_DECODE);
        if (reply instanceof Promise) void reply.then((later) => channel.send(encodeEnvelope(id, later)));
        else channel.send(encodeEnvelope(id, reply));
        // A group may have been made for a client that left in the meantime.
        if (!this.sessions.has(channel)) this.publisher.disown(session);
      },
    });
  }

  private apply(session: ClientSession, request: Message): Reply | Promise<Reply> {
    this.controller.catchUp();
    this.onApply?.(request);
    try {
      return session.answer(request);
    } catch {
      return statusReply(Status.FAILED);
    }
  }

  private claimStream(channel: ServedChannel, bytes: Buffer): void {
    const cookie = decodeHello(bytes);
    for (const session of this.sessions.values()) {
      if (cookie === undefined || session.cookie !== cookie) continue;
      session.cookie = undefined;
      this.publisher.attach(channel, session);
    }
  }

  private drop(channel: ServedChannel): void {
    channel.abort();
    this.forget(channel);
  }

  private forget(channel: ServedChannel): void {
    const session = this.sessions.get(channel);
    if (session) this.publisher.disown(session);
    this.pool.forget(channel);
    this.sessions.delete(channel);
    this.streams.delete(channel);
    this.publisher.detach(channel);
  }
}
