import { captureSnapshot } from '../../client/capture';
import type { Client } from '../../client/client';
import type { Writer } from '../../client/scheduling/write';
import type { ConnectionStatus } from '../../client/session';
import { untilConnected } from '../../client/until-connected';
import { describeUnread, type SnapshotDocument } from '../../config/snapshot';
import type { Unsubscribe } from '../../support/signal';

const DEFAULT_FILE = 'control.xml';

/** A client that others use too, so its owner starts and stops it. */
export interface SwitchableConnection {
  readonly client: Client;
  /** A blank `url` keeps the address. */
  connect(url: string): void;
  disconnect(): Promise<void>;
}

export interface SessionStatus {
  state: ConnectionStatus['state'];
  url: string;
  readOnly: boolean;
  error?: { code: string; message: string };
}

export interface SessionListener {
  /** Called at once, and then for each new state. */
  changed(status: SessionStatus): void;
  /** The share of a snapshot that has been read, or undefined when it is over. */
  progress(share: number | undefined): void;
  warning(text: string): void;
}

/** What is done with a controller as a whole: connecting, saving, loading and taking snapshots. */
export class SessionControl {
  private readonly client: Client;
  private readonly stopListening: Unsubscribe;
  private announced: SessionStatus['state'] | undefined;

  constructor(
    private readonly connection: SwitchableConnection,
    private readonly writer: Writer,
    private readonly listener: SessionListener,
  ) {
    this.client = connection.client;
    this.stopListening = this.client.onStatus(() => this.announce());
    this.announce();
  }

  get status(): SessionStatus {
    const { status, options } = this.client;
    const { state, readOnly, error } = status;
    const cause = error && { error: { code: error.code, message: error.message } };
    return { state, url: options.dialer.name, readOnly: readOnly || options.readOnly, ...cause };
  }

  async connect(url: string): Promise<void> {
    this.connection.connect(url);
    await untilConnected(this.client);
  }

  disconnect(): Promise<void> {
    return this.connection.disconnect();
  }

  save(path: string, fileName: string): Promise<void> {
    return this.client.save(path, fileName || DEFAULT_FILE, { writer: this.writer });
  }

  load(path: string, fileName: string): Promise<void> {
    return this.client.load(path, fileName || DEFAULT_FILE, { writer: this.writer });
  }

  async snapshot(): Promise<SnapshotDocument> {
    try {
      const captured = await captureSnapshot(this.client, (share) => this.listener.progress(share));
      const unread = describeUnread(captured.parameters);
      if (unread) this.listener.warning(unread);
      return captured;
    } finally {
      this.listener.progress(undefined);
    }
  }

  close(): void {
    this.stopListening();
  }

  private announce(): void {
    if (this.client.status.state === this.announced) return;
    this.announced = this.client.status.state;
    this.listener.changed(this.status);
  }
}
