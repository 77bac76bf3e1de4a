import { setImmediate as nextTurn } from 'node:timers/promises';
import { McxError } from '../../protocol/errors';
import { Inbox } from '../../protocol/inbox';
import type { ChannelListener, Dialer, ServedChannel } from '../../protocol/transport';
import type { Server } from './server';

/** One end of a pipe in memory. Like a socket, it delivers in order and never within the sender's own turn. */
class MemoryChannel implements ServedChannel {
  backlog = 0;
  activity = 0;
  private peer: MemoryChannel = this;
  private listener: ChannelListener | undefined;
  private outbox: (Buffer | (() => void))[] = [];
  private readonly inbox = new Inbox();
  private open = true;

  static pair(): [MemoryChannel, MemoryChannel] {
    const [one, other] = [new MemoryChannel(), new MemoryChannel()];
    [one.peer, other.peer] = [other, one];
    return [one, other];
  }

  listen(listener: ChannelListener): void {
    this.listener = listener;
  }

  send(bytes: Buffer): void {
    if (!this.open) return;
    this.backlog += bytes.length;
    this.post(bytes);
  }

  ping(answered?: () => void): void {
    if (!this.open) return;
    const { peer } = this;
    this.post(() =>
      peer.inbox.arrive(() => {
        if (peer.open) peer.post(() => answered?.());
      }),
    );
  }

  pause(): void {
    this.inbox.paused = true;
  }

  resume(): void {
    this.inbox.resume();
  }

  close(): Promise<void> {
    if (!this.open) return Promise.resolve();
    this.open = false;
    return new Promise((resolve) =>
      this.post(() => {
        resolve();
        this.peer.ended();
      }),
    );
  }

  abort(): void {
    if (this.open) this.outbox = [];
    void this.close();
  }

  private ended(): void {
    if (!this.open) return;
    this.open = false;
    this.listener?.closed('by the other end');
  }

  private post(item: Buffer | (() => void)): void {
    if (this.outbox.push(item) === 1) setImmediate(() => this.deliver());
  }

  private deliver(): void {
    const { outbox, peer } = this;
    this.outbox = [];
    this.backlog = 0;
    for (const item of outbox) {
      peer.activity++;
      if (typeof item === 'function') item();
      else peer.inbox.arrive(() => peer.receive(item));
    }
  }

  private receive(bytes: Buffer): void {
    if (this.open) this.listener?.message(bytes);
  }
}

/** `prepare` is called before each connection, a turn after it was asked for. */
export function memoryDialer(name: string, server: Server, prepare: () => void): Dialer {
  return {
    name,
    controller: server.identity,
    async dial(endpoint) {
      await nextTurn();
      prepare();
      if (!server.accepting) throw new McxError('NOT_CONNECTED', 'The simulator takes no connections just now.');
      const [ours, theirs] = MemoryChannel.pair();
      server.accept(endpoint, theirs);
      return ours;
    },
  };
}
