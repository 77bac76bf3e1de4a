/** A controller has two sockets: one for requests and their replies, and one that streams frames. */
export type Endpoint = 'request' | 'stream';

export interface ChannelListener {
  message(bytes: Buffer): void;
  /** Called once, unless this side closed the channel itself. */
  closed(reason: string): void;
}

/** One open socket, seen from either end: a WebSocket, or a pipe in memory that carries the same bytes. */
export interface Channel {
  /** Call this in the same tick that delivers the channel; earlier messages would be lost. */
  listen(listener: ChannelListener): void;
  send(bytes: Buffer): void;
  /** Bytes sent and not yet taken by the peer. */
  readonly backlog: number;
  /** Changes whenever anything arrives, answers to pings included. */
  readonly activity: number;
  /** The answer comes after everything that the peer had already put on the socket. */
  ping(answered?: () => void): void;
  /** Says goodbye, and gives the peer a moment to answer. */
  close(): Promise<void>;
  /** Drops the socket with whatever is unsent, so that no write can arrive late. */
  abort(): void;
}

/** A channel as a server sees it. */
export interface ServedChannel extends Channel {
  /** Reads nothing more, pings included, until `resume`. */
  pause(): void;
  resume(): void;
}

export interface Dialer {
  /** For messages, and as the key of the tree cache. */
  readonly name: string;
  /** Equal for dialers that are known to reach the same controller. */
  readonly controller: string;
  /** Opens a channel. Gives up, and leaves nothing open, when `signal` aborts. */
  dial(endpoint: Endpoint, signal: AbortSignal): Promise<Channel>;
}
