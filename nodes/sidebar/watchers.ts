import { randomUUID } from 'node:crypto';
import type { Client } from '../../src/client/client';
import { readColumn, type Sample } from '../../src/client/streaming/sample';
import { Flag } from '../../src/protocol/enums';
import { McxError } from '../../src/protocol/errors';
import type { Dialer } from '../../src/protocol/transport';
import type { ParameterTree } from '../../src/protocol/tree';
import type { Clock, Timer } from '../../src/support/clock';
import type { LiveValue, PlotPoint, SidebarRoutes, WatchAnswer } from './api';
import { Following } from './following';
import { valueText } from './value-text';

const MAX_WATCHERS = 20;
/** A browser tab that is closed says nothing, so a watcher ends when it is no longer asked. */
const ABANDONED_MS = 3000;
const VALUE_DIVIDER = 200;
const PLOT_DIVIDER = 20;
const MAX_POINTS = 250;
const FLAG_INTERVAL_MS = 1000;
const revisions = new WeakMap<ParameterTree, string>();

type Seen = Omit<WatchAnswer, 'fromInstance'>;

export function revisionOf(tree: ParameterTree): string {
  const revision = revisions.get(tree) ?? randomUUID();
  revisions.set(tree, revision);
  return revision;
}

/** A row may be from before a deploy, and name a tag that is gone or wrong by now. */
function isLeafOf(tree: ParameterTree, path: string): boolean {
  try {
    return tree.find(path) !== undefined;
  } catch {
    return false;
  }
}

/** What one sidebar has on screen. */
class Watcher {
  expiry: Timer | undefined;
  private readonly shown: Following;
  private readonly plot: Following;
  private readonly dialer: Dialer;
  private plotted: Sample[] = [];
  private flags = new Map<string, number>();
  private flagsDue = 0;

  constructor(
    private readonly client: Client,
    private readonly tree: ParameterTree,
  ) {
    this.dialer = client.options.dialer;
    this.shown = new Following(client, VALUE_DIVIDER);
    this.plot = new Following(
      client,
      PLOT_DIVIDER,
      (sample) => (this.plotted = [...this.plotted.slice(1 - MAX_POINTS), sample]),
    );
  }

  /** False once its values would be those of another controller, or of another tree. */
  watches(client: Client, tree: ParameterTree): boolean {
    return client === this.client && tree === this.tree && client.options.dialer === this.dialer;
  }

  poll(paths: readonly string[], plotted: readonly string[]): Seen {
    const { tree, dialer } = this;
    const leaves = paths.filter((path) => isLeafOf(tree, path));
    if (this.shown.follow(leaves)) this.flagsDue = 0;
    this.plot.follow(plotted.filter((path) => isLeafOf(tree, path)));
    this.refreshFlags(tree, leaves);
    const { status, options } = this.client;
    return {
      target: { name: dialer.name, controller: dialer.controller },
      revision: revisionOf(tree),
      values: paths.map((path) => this.valueOf(path)),
      stale: this.shown.stale,
      plot: { points: this.takePoints(plotted), periodMs: this.plot.periodMs, stale: this.plot.stale },
      problem: this.shown.problem ?? this.plot.problem,
      readOnly: status.readOnly || options.readOnly,
    };
  }

  close(): void {
    this.expiry?.cancel();
    this.shown.follow([]);
    this.plot.follow([]);
  }

  private valueOf(path: string): LiveValue | null {
    const { latest } = this.shown;
    const column = latest?.layout.column(path);
    if (!latest || !column) return null;
    const flags = this.flags.get(path) ?? 0;
    const shown = valueText(readColumn(latest, column), column.field.valueType);
    return { ...shown, forced: (flags & Flag.OVERWRITE_IS_ACTIVE) !== 0, linked: (flags & Flag.LINK_IS_ACTIVE) !== 0 };
  }

  private takePoints(plotted: readonly string[]): PlotPoint[] {
    return this.plotted.splice(0).map((sample) => ({
      time: sample.timestamp,
      values: plotted.map((path) => {
        const column = sample.layout.column(path);
        const number = column ? Number(readColumn(sample, column)) : NaN;
        return Number.isFinite(number) ? number : null;
      }),
    }));
  }

  /** Frames carry no flags, and the tree's are as old as the tree, so they are read. */
  private refreshFlags(tree: ParameterTree, leaves: readonly string[]): void {
    const now = this.client.options.clock.now();
    if (now < this.flagsDue || leaves.length === 0) return;
    this.flagsDue = now + FLAG_INTERVAL_MS;
    this.client.read(leaves.map((path) => tree.leaf(path))).then(
      (results) => {
        this.flags = new Map(
          results.map((result, index) => [
            leaves[index] ?? '',
            result instanceof McxError ? 0 : (result.info?.flags ?? 0),
          ]),
        );
      },
      () => undefined,
    );
  }
}

/** Live values for sidebars. They poll, since RED.comms would send every value to every editor, whatever its rights. */
export class Watchers {
  private readonly byName = new Map<string, Watcher>();

  constructor(private readonly clock: Clock) {}

  async poll(client: Client, { watcher: name, paths, plotted }: SidebarRoutes['watch']['in']): Promise<Seen> {
    const tree = await client
      .withTree((current) => current)
      .catch((error: unknown) => {
        // Its values are from before the outage.
        this.end(name);
        throw error;
      });
    if (!this.byName.get(name)?.watches(client, tree)) this.end(name);
    if (!this.byName.has(name) && this.byName.size >= MAX_WATCHERS)
      throw new McxError('BUSY', `${MAX_WATCHERS} sidebars are showing live values already.`);
    const watcher = this.byName.get(name) ?? new Watcher(client, tree);
    this.byName.set(name, watcher);
    watcher.expiry?.cancel();
    watcher.expiry = this.clock.after(ABANDONED_MS, () => this.end(name));
    return watcher.poll(paths, plotted);
  }

  end(name: string): void {
    this.byName.get(name)?.close();
    this.byName.delete(name);
  }
}
