import { decodeEnvelope, encodeEnvelope, envelopeId, REQUEST_ID_BIT } from '../protocol/envelope';
import { McxError, statusError, toMcxError } from '../protocol/errors';
import { MAX_REQUEST_BYTES } from '../protocol/limits';
import { statusOf, type Replies, type Reply, type Request } from '../protocol/messages';
import type { Channel } from '../protocol/transport';
import type { Clock, Timer } from '../support/clock';

const REPLIES_TIMED = 5;
const MAX_AWAITED_LATE = 64;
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
  /** Its reply is a message of its own type, with no status. */
  echoed?: boolean;
  /** A likely reason if no reply comes. */
  silenceMeans?: string;
  timeoutMs?: number;
}

/** Called when a request times out. What it returns is called if the reply comes after all. */
type TimedOut = () => () => void;

interface Pending {
  call: Call;
  timedOut: TimedOut | undefined;
  sentAt: number;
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
  if (statusOf(reply) !== 0) throw statusError(statusOf(reply), action());
  if (reply.type === type) return reply.body as Replies[Type];
  throw new McxError('FAILED_TO_DECODE', `The controller answered the request to ${action()} with a ${reply.type}.`);
}

function unanswered(call: Call, code: McxError['code'], what: string): McxError {
  if (!call.write) return new McxError(code, `The request to ${call.action()} failed: ${what}.`);
  const message = `The request to ${call.action()} was sent, but ${what}. The outcome is unknown, and it is not sent again.`;
  return new McxError('OUTCOME_UNKNOWN', message);
}

/** Matches replies to requests on one channel. Each is sent at once, never sent twice, and settles exactly once. */
export class Requests {
  private readonly pending = new Map<number, Pending>();
  private readonly late = new Map<number, () => void>();
  private readonly replyTimes: number[] = [];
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

  /** The median of the last few reply times, which one pause does not move. */
  get replyMs(): number {
    return this.replyTimes.toSorted((a, b) => a - b)[(this.replyTimes.length - 1) >> 1] ?? 0;
  }

  /** When the oldest open request that may take longer than `ms` was sent. */
  slowSince(ms: number): number | undefined {
    for (const { call, sentAt } of this.pending.values()) {
      if (!call.background && (call.timeoutMs ?? this.timeoutMs) > ms) return sentAt;
    }
    return undefined;
  }

  send(call: Call, timedOut?: TimedOut): Promise<Reply> {
    return new Promise((resolve, reject) => {
      if (this.ended !== undefined) throw new McxError('NOT_CONNECTED', `Cannot ${call.action()}: ${this.ended}.`);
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
      const sentAt = this.clock.now();
      const due = sentAt + (call.timeoutMs ?? this.timeoutMs);
      this.pending.set(id, { call, timedOut, sentAt, resolve, reject, due, extended: false });
      this.wakeBy(due);
      if (!call.background) this.awaited++;
    });
  }

  async ask<Type extends keyof Replies>(call: Call, type: Type): Promise<Replies[Type]> {
    return expectReply(await this.send(call), type, call.action);
  }

  receive(bytes: Buffer): void {
    const id = (envelopeId(bytes) ?? 0) - REQUEST_ID_BIT;
    const pending = this.take(id);
    if (!pending) {
      this.late.get(id)?.();
      this.late.delete(id);
      return;
    }
    if (this.replyTimes.push(this.clock.now() - pending.sentAt) > REPLIES_TIMED) this.replyTimes.shift();
    let reply: Reply;
    try {
      const message = decodeEnvelope(bytes);
      const isReply = 'status' in message.body || (message.type === pending.call.request.type && pending.call.echoed);
      if (!isReply || (pending.call.write && message.type !== 'StatusMsg')) {
        throw new McxError('FAILED_TO_DECODE', `It is a ${message.type}.`);
      }
      reply = message as Reply;
    } catch (error) {
      const what = `the reply cannot be read (${toMcxError(error).message})`;
      pending.reject(unanswered(pending.call, 'FAILED_TO_DECODE', what));
      return;
    }
    pending.resolve(reply);
    if (statusOf(reply) !== 0 && !pending.call.background) this.events.status(statusOf(reply));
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
      const hint = call.silenceMeans ? ` (${call.silenceMeans})` : '';
      this.take(id);
      if (this.late.size >= MAX_AWAITED_LATE) this.late.clear();
      if (pending.timedOut) this.late.set(id, pending.timedOut());
      pending.reject(unanswered(call, 'TIMEOUT', `no reply came within ${call.timeoutMs ?? this.timeoutMs} ms${hint}`));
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
