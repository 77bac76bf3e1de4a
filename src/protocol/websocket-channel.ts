import type { Socket } from 'node:net';
import { WebSocket } from 'ws';
import { waitAtMost, type Clock } from '../support/clock';
import { Inbox } from './inbox';
import type { ChannelListener, ServedChannel } from './transport';

/** NNG drops the connection on a single WebSocket frame over 1 MiB, but joins fragments of any total size. */
const FRAGMENT_BYTES = 64 * 1024;
const CLOSE_WAIT_MS = 500;

export class WebSocketChannel implements ServedChannel {
  private listener: ChannelListener | undefined;
  private failure: string | undefined;
  private activityAtClose: number | undefined;
  private pings = 0;
  private readonly awaitingPong: { ping: number; answered: () => void }[] = [];
  private readonly inbox = new Inbox();
  private readonly ended: Promise<void>;

  /** `tcp` is the socket beneath any TLS. */
  constructor(
    private readonly socket: WebSocket,
    private readonly tcp: Socket,
    private readonly clock: Clock,
  ) {
    socket.on('message', (data) => this.inbox.arrive(() => this.listener?.message(data as Buffer)));
    socket.on('pong', (payload) => this.onPong(payload));
    socket.on('error', (error) => (this.failure = error.message));
    this.ended = new Promise((resolve) => {
      socket.once('close', (code) => {
        const { listener } = this;
        this.listener = undefined;
        resolve();
        listener?.closed(this.failure ?? (code === 1006 ? 'the socket was cut' : `closed with code ${code}`));
      });
    });
  }

  /**
   * For a client. When the peer begins to close or sends a bad frame, `ws` flushes all that is unsent and waits for up
   * to 30 s, in which writes could arrive late. `stream` is the socket that `ws` reads.
   */
  resetWhenPeerEnds(stream: Socket): void {
    const { socket } = this;
    // Not `terminate`: under TLS, the listener of `ws` that follows would throw.
    const reset = (): void => {
      if (this.activityAtClose === undefined) this.reset();
    };
    socket.once('open', () => {
      socket.on('error', reset);
      stream.prependListener('end', reset).on('data', () => socket.readyState === WebSocket.CLOSING && reset());
    });
  }

  /** For a server, whose socket has `autoPong` off: a ping waits its turn behind the requests before it. */
  answerPingsInTurn(): void {
    this.socket.on('ping', (payload) => this.inbox.arrive(() => this.socket.pong(payload)));
  }

  // A paused `ws` still hands over what it has read already, which is why the inbox is needed as well.
  pause(): void {
    this.inbox.paused = true;
    this.socket.pause();
  }

  resume(): void {
    this.inbox.resume();
    if (!this.inbox.paused) this.socket.resume();
  }

  listen(listener: ChannelListener): void {
    this.listener = listener;
  }

  send(bytes: Buffer): void {
    if (this.socket.readyState !== WebSocket.OPEN) return;
    if (bytes.length <= FRAGMENT_BYTES) {
      this.socket.send(bytes);
      return;
    }
    for (let start = 0; start < bytes.length; start += FRAGMENT_BYTES) {
      const end = start + FRAGMENT_BYTES;
      this.socket.send(bytes.subarray(start, end), { binary: true, fin: end >= bytes.length });
    }
  }

  get backlog(): number {
    return this.socket.bufferedAmount;
  }

  // Bytes rather than messages, so that a large reply on a slow link counts as a sign of life.
  get activity(): number {
    return this.tcp.bytesRead;
  }

  ping(answered?: () => void): void {
    if (this.socket.readyState !== WebSocket.OPEN) return;
    this.pings++;
    if (answered) this.awaitingPong.push({ ping: this.pings, answered });
    this.socket.ping(String(this.pings));
  }

  private onPong(payload: Buffer): void {
    // A peer may answer only the newest of several pings.
    const newest = payload.length === 0 ? this.pings : Number(payload.toString());
    while ((this.awaitingPong[0]?.ping ?? Infinity) <= newest) this.awaitingPong.shift()?.answered();
  }

  async close(): Promise<void> {
    this.listener = undefined;
    this.activityAtClose = this.activity;
    this.socket.close(1000);
    await waitAtMost(this.clock, CLOSE_WAIT_MS, this.ended);
    this.abort();
  }

  abort(): void {
    this.listener = undefined;
    if (this.socket.readyState === WebSocket.OPEN || this.activity === this.activityAtClose) this.reset();
    this.socket.terminate();
  }

  /** After a plain close the kernel would go on delivering its buffer once the network is back. A reset discards it. */
  private reset(): void {
    if (!this.tcp.destroyed && this.tcp.writable) this.tcp.resetAndDestroy();
  }
}
