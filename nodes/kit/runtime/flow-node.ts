import type { Node, NodeStatus } from 'node-red';
import type { Client } from '../../../src/client/client';
import { McxError, toMcxError } from '../../../src/protocol/errors';
import { connectionOf, type SharedConnection } from './shared-connection';
import { errorReport } from './error-report';
import { flowsStarted, type Host, type Message } from './host';
import { Badge, connectionBadge, faultBadge, withFailure, withSimulators } from './status';

export type Outputs = Message | (Message | Message[] | null)[];
/** What it returns is sent on. What it throws goes to Catch. */
export type InputHandler = (message: Message) => Outputs | undefined | Promise<Outputs | undefined>;
const START_FALLBACK_MS = 1000;
type Cleanup = (removed: boolean) => unknown;

/** What every flow node shares: one way in for messages, one way out for errors, a status, and an orderly close. */
export class FlowNode {
  closed = false;
  private readonly badge: Badge;
  private readonly cleanups: Cleanup[] = [];
  private readonly connections: SharedConnection[] = [];
  private handler: InputHandler = () => undefined;
  private startWaitMs = START_FALLBACK_MS;
  private note: NodeStatus | undefined;
  private noteWhileDown: string | undefined;
  /** Why the last message failed. */
  private failure: string | undefined;
  private disabled = false;

  constructor(
    readonly host: Host,
    readonly node: Node,
  ) {
    this.badge = new Badge((status) => node.status(status), host.clock);
    node.on('input', (message, send, done) => {
      // Node-RED catches neither a rejection nor the code of a thrown error.
      new Promise<Outputs | undefined>((resolve) => resolve(this.handle(message))).then(
        (outputs) => {
          this.setFailure(undefined);
          if (outputs) this.handOver(() => send(outputs));
          this.handOver(() => done());
        },
        (error: unknown) => {
          this.setFailure(toMcxError(error).message);
          this.handOver(() => done(errorReport(error)), error);
        },
      );
    });
    node.on('close', (removed: boolean, done: () => void) => void this.close(removed).then(done));
  }

  onInput(handler: InputHandler): void {
    this.handler = handler;
  }

  /** Cleanups run last first, so a connection is still there for those added after it. */
  onClose(cleanup: Cleanup): void {
    this.cleanups.push(cleanup);
  }

  /** Uses a connection until this node closes, and shows its state. */
  connect(connectionId: unknown): Client {
    const connection = connectionOf(this.host, connectionId);
    const { client } = connection;
    this.connections.push(connection);
    this.onClose(connection.use());
    this.onClose(client.onStatus(() => this.showStatus()));
    this.showStatus();
    return client;
  }

  /** Calls back once all nodes of this deploy exist. A message sent before then could be lost. */
  whenFlowsStarted(callback: () => void): void {
    const stopWaiting = (): void => {
      stopListening();
      fallback.cancel();
    };
    const proceed = (): void => {
      stopWaiting();
      callback();
    };
    const fallback = this.host.clock.after(this.startWaitMs, proceed);
    const stopListening = flowsStarted.on(proceed);
    this.onClose(stopWaiting);
  }

  /** Shown while all connections are up, in place of "connected". `whileDown` is added to "disconnected". */
  setNote(note: NodeStatus | undefined, whileDown?: string): void {
    this.note = note;
    this.noteWhileDown = whileDown;
    this.showStatus();
  }

  send(outputs: Outputs): void {
    if (!this.closed) this.handOver(() => this.node.send(outputs));
  }

  /** For a failure that no incoming message is waiting on. Catch sees it. */
  report(error: unknown, message: Message = {}): void {
    if (!this.closed) this.node.error(errorReport(error), message);
  }

  /** Puts the node out of service: every message fails with this error. */
  disable(error: McxError): void {
    this.handler = () => Promise.reject(error);
    this.disabled = true;
    this.node.error(error.message);
    void this.runCleanups(false);
    this.whenFlowsStarted(() => this.badge.show(faultBadge(error.message)));
  }

  /** Undoes all that was set up, so that the node can be set up anew. */
  async clear(): Promise<void> {
    this.handler = () => Promise.reject(new McxError('NOT_CONNECTED', 'The node is moving to a new connection.'));
    await this.runCleanups(false);
    this.connections.length = 0;
    // This deploy's nodes have all started by now.
    this.startWaitMs = 0;
    this.note = this.noteWhileDown = this.failure = undefined;
    this.disabled = false;
  }

  /** Node-RED goes on delivering until the close has finished, and what a message opened then would stay open. */
  private handle(message: Message): ReturnType<InputHandler> {
    if (this.closed) throw new McxError('NOT_CONNECTED', 'The node is closing, so nothing was done.');
    return this.handler(message);
  }

  /** Node-RED clones a message for Catch, Complete and each further wire, and throws on one that nests too deep. */
  private handOver(pass: () => void, failure?: unknown): void {
    try {
      pass();
    } catch (error) {
      this.node.error(
        failure === undefined ? `A message could not be passed on: ${toMcxError(error).message}` : errorReport(failure),
        {},
      );
    }
  }

  private setFailure(failure: string | undefined): void {
    if (failure === this.failure) return;
    this.failure = failure;
    this.showStatus();
  }

  private showStatus(): void {
    if (this.disabled) return;
    const simulated = this.connections.map((connection) => connection.simulated);
    this.badge.show(withSimulators(this.plainStatus(), simulated));
  }

  private plainStatus(): NodeStatus {
    const statuses = this.connections.map(({ client }) => client.status);
    const down = statuses.find(({ state }) => state !== 'connected');
    if (!down && this.failure !== undefined) return withFailure(this.note, this.failure);
    if (!down) return this.note ?? (statuses[0] ? connectionBadge(statuses[0]) : {});
    const badge = connectionBadge(down);
    if (this.noteWhileDown === undefined) return badge;
    return { ...badge, text: `${this.noteWhileDown} (${badge.fill === 'red' ? 'disconnected' : 'connecting'})` };
  }

  private async close(removed: boolean): Promise<void> {
    this.closed = true;
    this.badge.close();
    const closing = this.runCleanups(removed);
    for (const connection of this.connections) connection.stayOpenFor(closing);
    await closing;
  }

  private async runCleanups(removed: boolean): Promise<void> {
    for (const cleanup of this.cleanups.splice(0).reverse()) {
      try {
        const outcome = cleanup(removed);
        if (outcome instanceof Promise) await outcome;
      } catch (error) {
        this.node.error(toMcxError(error).message);
      }
    }
  }
}
