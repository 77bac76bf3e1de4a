import { decodeEnvelope, encodeEnvelope, envelopeId, REQUEST_ID_BIT } from '../protocol/envelope';
import { McxError, statusError, toMcxError } from '../protocol/errors';
import { MAX_REQUEST_BYTES } from '../protocol/limits';
import type { Replies, Reply, Request } from '../protocol/messages';
import type { Channel } from '../protocol/transport';
import type { Clock, Timer } from '../support/clock';

export const MAX_PENDING_REQUESTS = 3000;
const MAX_BACKLOG_BYTES = 8 * 1024 * 1024;
/** A timer this late means a blocked event loop, so the reply may be waiting unread. */
const LATE_TIMER_MS = 50;

export interface Call {
  request: Request;
  /** Completes "The controller refused to …". A function, because most calls never need the text. */
  action: () => string;
  /** It changes the controller, so a lost reply leaves the outcome unknown. */
  write?: boolean;
  /** Nobody waits for it, and older controllers never answer some of these. */
  background?: boolean;
  timeoutMs?: number;
}

interface Pending {
  call: Call;
  due: number;
  extended: boolean;
  resolve(reply: Reply): void;
  reject(error: McxError): void;
}

export interface RequestEvents {
  status(status: number): void;
  writeTimedOut(): void;
}

/** The body of a successful reply of the given type. A bare StatusMsg may stand in for any reply. */
export function expectReply<Type extends keyof Replies>(reply: Reply, type: Type, action: () => string): Replies[Type] {
  if (reply.body.status !== 0) throw statusError(reply.body.status, action());
  if (reply.type === type) return reply.body as Replies[Type];
  throw new McxError('FAILED_TO_DECODE', `The controller answered the request to ${action()} with a ${reply.type}.`);
}

function unanswered(call: Call, code: McxError['code'], what: string): McxError {
  if (!call.write) return new McxError(code, `The request to ${call.action()} failed: ${what}.`);
  const message = `The request to ${call.action()} was sent, but ${what}. The outcome is unknown, and it is not sent again.`;
  return new McxError('OUTCOME_UNKNOWN', message);
}

/** Pipelined requests on one channel. Each is sent at once or refused, never sent twice, and settles exactly once. */
export class Requests {
  private readonly pending = new Map<number, Pending>();
  private wake: { due: number; timer: Timer } | undefined;
  private nextId = 0;
  private ended: string | undefined;
  private awaited = 0;
  private whenIdle: (() => void)[] = [];

  constructor(
    private readonly channel: Channel,
    private readonly clock: Clock,
    private readonly timeoutMs: number,
    private readonly events: RequestEvents,
  ) {}

  /** How many more requests would be accepted now. */
  get room(): number {
    return this.channel.backlog > MAX_BACKLOG_BYTES ? 0 : MAX_PENDING_REQUESTS - this.pending.size;
  }

  send(call: Call): Promise<Reply> {
    return new Promise((resolve, reject) => {
      if (this.ended !== undefined) throw new McxError('NOT_CONNECTED', `Cannot ${call.action()}: ${this.ended}.`);
      if (this.room <= 0) {
        const limit = `${MAX_PENDING_REQUESTS} requests or 8 MiB`;
        throw new McxError('BUSY', `Cannot ${call.action()}: ${limit} are already waiting for the controller.`);
      }
      this.nextId = (this.nextId + 1) % REQUEST_ID_BIT;
      const id = this.nextId;
      const bytes = encodeEnvelope(REQUEST_ID_BIT + id, call.request);
      if (bytes.length > MAX_REQUEST_BYTES) {
        throw new McxError(
          'INVALID_VALUE',
          `Cannot ${call.action()}: it takes ${bytes.length} bytes, and the limit is 1 MiB.`,
        );
      }
      this.channel.send(bytes);
      const due = this.clock.now() + (call.timeoutMs ?? this.timeoutMs);
      this.pending.set(id, { call, resolve, reject, due, extended: false });
      this.wakeBy(due);
      if (!call.background) this.awaited++;
    });
  }

  async ask<Type extends keyof Replies>(call: Call, type: Type): Promise<Replies[Type]> {
    return expectReply(await this.send(call), type, call.action);
  }

  receive(bytes: Buffer): void {
    const pending = this.take((envelopeId(bytes) ?? 0) - REQUEST_ID_BIT);
    if (!pending) return;
    let reply: Reply;
    try {
      const message = decodeEnvelope(bytes);
      if (!('status' in message.body) || (pending.call.write && message.type !== 'StatusMsg')) {
        throw new McxError('FAILED_TO_DECODE', `It is a ${message.type}.`);
      }
      reply = message as Reply;
    } catch (error) {
      const what = `the reply cannot be read (${toMcxError(error).message})`;
      pending.reject(unanswered(pending.call, 'FAILED_TO_DECODE', what));
      return;
    }
    pending.resolve(reply);
    if (reply.body.status !== 0 && !pending.call.background) this.events.status(reply.body.status);
  }

  /** Resolves when every request that somebody waits for has settled. */
  idle(): Promise<void> {
    return this.awaited === 0 ? Promise.resolve() : new Promise((resolve) => this.whenIdle.push(resolve));
  }

  end(reason: string): void {
    this.ended ??= reason;
    this.wake?.timer.cancel();
    for (const id of [...this.pending.keys()]) {
      const pending = this.take(id);
      pending?.reject(unanswered(pending.call, 'NOT_CONNECTED', reason));
    }
  }

  /** One timer serves all requests, and is left to run out, which costs less than setting and clearing one for each. */
  private wakeBy(due: number): void {
    if (this.wake && this.wake.due <= due) return;
    this.wake?.timer.cancel();
    this.wake = { due, timer: this.clock.after(due - this.clock.now(), () => this.expire(due)) };
  }

  private expire(plannedFor: number): void {
    const now = this.clock.now();
    this.wake = undefined;
    for (const [id, pending] of this.pending) {
      if (pending.due <= now && now - plannedFor > LATE_TIMER_MS && !pending.extended) {
        pending.extended = true;
        pending.due = now + LATE_TIMER_MS;
      }
      if (pending.due > now) {
        this.wakeBy(pending.due);
        continue;
      }
      const { call } = pending;
      this.take(id);
      pending.reject(unanswered(call, 'TIMEOUT', `no reply came within ${call.timeoutMs ?? this.timeoutMs} ms`));
      if (call.write) this.events.writeTimedOut();
    }
  }

  private take(id: number): Pending | undefined {
    const pending = this.pending.get(id);
    if (!pending) return undefined;
    this.pending.delete(id);
    if (!pending.call.background && --this.awaited === 0 && this.whenIdle.length > 0) {
      for (const resolve of this.whenIdle.splice(0)) resolve();
    }
    return pending;
  }
}
