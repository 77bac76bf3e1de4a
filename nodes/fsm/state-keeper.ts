import type { Node } from 'node-red';
import { every, waitAtMost, type Timer } from '../../src/support/clock';
import { isRecord } from '../../src/support/collections';
import { messageOf } from '../../src/support/text';
import { storedSetting, type Host } from '../kit/runtime/host';
import { savedNode } from '../kit/runtime/saved-nodes';
import type { SavedState } from '../../src/control/fsm/saved-state';

export const RESUME_CHOICES = ['deploy', 'restart', 'never'] as const;
export type Resume = (typeof RESUME_CHOICES)[number];

/** Stands in for the state of a machine that was disabled, so that it can say why it starts afresh. */
export const DISABLED = Symbol('disabled');

const CONTEXT_KEY = 'machine';
const STORE_TIMEOUT_MS = 2000;
const READ_RETRY_MS = 5000;

// Node-RED deletes a node's context on close unless a store is configured, so a deploy is bridged here.
const overDeploy = new Map<string, SavedState | typeof DISABLED>();

/** A copy in a subflow is deployed only while its instance is. */
function isDeployed(host: Host, id: string): boolean {
  const own = savedNode(host, id)?.id;
  return typeof own === 'string' && (own === id || isDeployed(host, id.slice(0, -own.length - 1)));
}

/** A node that is deleted while it does not run is never closed, and must not resume if it is put back. */
export function forgetDeleted(host: Host): void {
  for (const id of overDeploy.keys()) if (!isDeployed(host, id)) overDeploy.delete(id);
}

/** The context store that outlives the process: the default one if it does, else the first that does. */
function lastingStore({ RED }: Host): string | undefined {
  const stores = (RED.settings as { contextStorage?: Record<string, unknown> }).contextStorage ?? {};
  const preferred = typeof stores.default === 'string' ? stores.default : 'default';
  return [preferred, ...Object.keys(stores)].find((name) => {
    const store = stores[name];
    return isRecord(store) && store.module !== 'memory';
  });
}

function activeProject(host: Host): string {
  const projects = storedSetting(host, 'projects');
  return isRecord(projects) && typeof projects.activeProject === 'string' ? projects.activeProject : '';
}

/** Keeps a machine's state for as long as its `resume` setting asks. */
export class StateKeeper {
  /** Taken at the start, since Node-RED names the next project before it closes this one's nodes. */
  readonly project: string;
  private loading: Timer[] = [];
  private readonly store: string | undefined;
  private writing: Promise<void> | undefined;
  private next: { state: SavedState | undefined } | undefined;
  private warned = false;

  constructor(
    private readonly host: Host,
    private readonly node: Node,
    private readonly resume: Resume,
  ) {
    this.project = activeProject(host);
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

  /** Calls `loaded` at once unless the store has to be read. If that fails, says so once and keeps trying. */
  load(loaded: (saved: unknown) => void, failed: (cause: string) => void): void {
    // What an earlier setting stored must not come back to life if that setting does.
    if (this.resume === 'never') overDeploy.delete(this.node.id);
    if (!this.continuous && this.store !== undefined) void this.forgetStored();
    const kept = overDeploy.get(this.node.id);
    if (kept === DISABLED) overDeploy.delete(this.node.id);
    if (kept !== undefined || !this.continuous) {
      loaded(kept);
      return;
    }

    let told = false;
    const fail = (cause: string): void => {
      if (!told && this.loading.length > 0) failed(cause);
      told = true;
    };
    const attempt = (): void =>
      void this.read().then(
        (saved) => this.loading.length > 0 && loaded(saved),
        (error: unknown) => fail(`the context store failed (${messageOf(error)})`),
      );
    const { clock } = this.host;
    this.loading = [
      clock.after(STORE_TIMEOUT_MS, () => fail(`the context store did not answer in ${STORE_TIMEOUT_MS} ms`)),
      every(clock, READ_RETRY_MS, attempt),
    ];
    attempt();
  }

  stopLoading(): void {
    for (const timer of this.loading.splice(0)) timer.cancel();
  }

  private async forgetStored(): Promise<void> {
    const stored = await this.read().catch(() => undefined);
    if (stored !== undefined) this.write(undefined);
  }

  private read(): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.node.context().get(CONTEXT_KEY, this.store, (error: unknown, value: unknown) => {
        if (error) reject(new Error(messageOf(error)));
        else resolve(value);
      });
    });
  }

  /** Writes one state at a time, and of those that come meanwhile only the newest. */
  write(state: SavedState | undefined): void {
    this.next = { state };
    this.writing ??= this.drain();
  }

  /** With no `save`, the machine never started, and what was kept before stays. */
  async close(save: (() => SavedState) | undefined, removed: boolean): Promise<void> {
    const { id } = this.node;
    const state = removed || this.resume === 'never' ? undefined : save?.();
    // Node-RED calls a disabled node removed too, but still has it among the deployed ones.
    if (removed && isDeployed(this.host, id)) overDeploy.set(id, DISABLED);
    else if (removed) overDeploy.delete(id);
    else if (state) overDeploy.set(id, state);
    if (this.continuous && (removed || state)) this.write(state);
    if (this.writing) await waitAtMost(this.host.clock, STORE_TIMEOUT_MS, this.writing);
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
