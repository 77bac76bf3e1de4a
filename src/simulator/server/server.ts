import { Status } from '../../protocol/enums';
import { decodeEnvelope, decodeHello, encodeEnvelope, envelopeId, REQUEST_ID_BIT } from '../../protocol/envelope';
import { McxError } from '../../protocol/errors';
import type { Reply } from '../../protocol/messages';
import type { Channel, Endpoint } from '../../protocol/transport';
import type { Clock } from '../../support/clock';
import { newSecret, type Accounts } from './accounts';
import { ClientSession, statusReply, type Controller } from './client-session';
import type { Publisher } from './publisher';

export const MAX_SOCKETS = 512;
/** A client that asks without ever reading the answers is cut off here. */
const MAX_REPLY_BACKLOG_BYTES = 128 * 1024 * 1024;

/** Speaks the protocol on channels of any kind. */
export class Server {
  readonly identity = newSecret();
  private readonly sessions = new Map<Channel, ClientSession>();
  private readonly streams = new Set<Channel>();
  private refusingUntil = -Infinity;

  constructor(
    private readonly controller: Controller,
    private readonly accounts: Accounts,
    private readonly publisher: Publisher,
    private readonly clock: Clock,
  ) {}

  get socketCount(): number {
    return this.sessions.size + this.streams.size;
  }

  get accepting(): boolean {
    return this.socketCount < MAX_SOCKETS && this.clock.now() >= this.refusingUntil;
  }

  accept(endpoint: Endpoint, channel: Channel): void {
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

  private serve(channel: Channel, session: ClientSession, bytes: Buffer): void {
    const id = envelopeId(bytes) ?? 0;
    if (id < REQUEST_ID_BIT || channel.backlog > MAX_REPLY_BACKLOG_BYTES) {
      this.drop(channel);
      return;
    }
    this.controller.catchUp();
    let reply: Reply | Promise<Reply>;
    try {
      reply = session.answer(decodeEnvelope(bytes));
    } catch (error) {
      reply = statusReply(
        error instanceof McxError && error.code === 'FAILED_TO_DECODE' ? Status.FAILED_TO_DECODE : Status.FAILED,
      );
    }
    if (reply instanceof Promise) void reply.then((later) => channel.send(encodeEnvelope(id, later)));
    else channel.send(encodeEnvelope(id, reply));
  }

  private claimStream(channel: Channel, bytes: Buffer): void {
    const cookie = decodeHello(bytes);
    for (const session of this.sessions.values()) {
      if (cookie === undefined || session.cookie !== cookie) continue;
      session.cookie = undefined;
      this.publisher.attach(channel, session);
    }
  }

  private drop(channel: Channel): void {
    channel.abort();
    this.forget(channel);
  }

  private forget(channel: Channel): void {
    const session = this.sessions.get(channel);
    if (session) this.publisher.disown(session);
    this.sessions.delete(channel);
    this.streams.delete(channel);
    this.publisher.detach(channel);
  }
}
