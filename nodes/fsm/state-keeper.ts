import type { Node } from 'node-red';
import { isRecord } from '../../src/support/collections';
import { messageOf } from '../../src/support/text';
import type { Host } from '../kit/runtime/host';
import type { SavedState } from '../../src/control/fsm/saved-state';

export const RESUME_CHOICES = ['deploy', 'restart', 'never'] as const;
export type Resume = (typeof RESUME_CHOICES)[number];

const CONTEXT_KEY = 'machine';

// Node-RED deletes a node's context on close unless a store is configured, so a deploy is bridged here.
const overDeploy = new Map<string, SavedState>();

/** The context store that outlives the process: the default one if it does, else the first that does. */
function lastingStore({ RED }: Host): string | undefined {
  const stores = (RED.settings as { contextStorage?: Record<string, unknown> }).contextStorage ?? {};
  const preferred = typeof stores.default === 'string' ? stores.default : 'default';
  return [preferred, ...Object.keys(stores)].find((name) => {
    const store = stores[name];
    return isRecord(store) && store.module !== 'memory';
  });
}

/** Keeps a machine's state for as long as its `resume` setting asks. */
export class StateKeeper {
  private readonly store: string | undefined;
  private writing: Promise<void> | undefined;
  private next: { state: SavedState | undefined } | undefined;
  private warned = false;

  constructor(
    host: Host,
    private readonly node: Node,
    private readonly resume: Resume,
  ) {
    this.store = lastingStore(host);
    if (resume === 'restart' && this.store === undefined) {
      node.warn(
        'The state cannot be kept over a restart, only over a deploy: settings.js has no persistent context store.',
      );
    }
  }

  /** The state has to be written as it changes, since a crash gives no warning. */
  get continuous(): boolean {
    return this.resume === 'restart' && this.store !== undefined;
  }

  async load(): Promise<unknown> {
    const kept = this.resume === 'never' ? undefined : overDeploy.get(this.node.id);
    // What an earlier setting stored must not come back to life if that setting does.
    if (this.resume === 'never') overDeploy.delete(this.node.id);
    if (!this.continuous && this.store !== undefined) void this.forgetStored();
    return kept ?? (this.continuous ? this.read() : undefined);
  }

  private async forgetStored(): Promise<void> {
    const stored = await this.read().catch(() => undefined);
    if (stored !== undefined) this.write(undefined);
  }

  private read(): Promise<unknown> {
    return new Promise((resolve) => {
      this.node.context().get(CONTEXT_KEY, this.store, (error: unknown, value: unknown) => {
        if (error) this.complain(error);
        resolve(value);
      });
    });
  }

  /** Writes one state at a time, and of those that come meanwhile only the newest. */
  write(state: SavedState | undefined): void {
    this.next = { state };
    this.writing ??= this.drain();
  }

  /** With no state, the machine never started, and what was kept before stays. */
  async close(state: SavedState | undefined, removed: boolean): Promise<void> {
    if (removed) overDeploy.delete(this.node.id);
    else if (state && this.resume !== 'never') overDeploy.set(this.node.id, state);
    if (this.continuous && (removed || state)) this.write(removed ? undefined : state);
    await this.writing;
  }

  private async drain(): Promise<void> {
    for (let next = this.next; next; next = this.next) {
      this.next = undefined;
      const { state } = next;
      const error = await new Promise((resolve) =>
        this.node.context().set(CONTEXT_KEY, state, this.store, resolve),
      ).catch((thrown: unknown) => thrown);
      if (error) this.complain(error);
    }
    this.writing = undefined;
  }

  private complain(error: unknown): void {
    if (!this.warned)
      this.node.warn(`The context store failed, so the state may not survive a restart: ${messageOf(error)}`);
    this.warned = true;
  }
}
