import type { Client } from '../../src/client/client';
import { readColumn, type Sample } from '../../src/client/streaming/sample';
import type { Subscription } from '../../src/client/streaming/subscription';
import type { Value } from '../../src/protocol/elements';
import { DataType, Flag } from '../../src/protocol/enums';
import { McxError } from '../../src/protocol/errors';
import type { ParameterTree } from '../../src/protocol/tree';
import type { Clock, Timer } from '../../src/support/clock';
import type { LiveValue, PlotPoint, Routes } from './api';

const MAX_WATCHERS = 20;
/** A browser tab that is closed says nothing, so a watcher ends when it is no longer asked. */
const ABANDONED_MS = 3000;
const VALUE_DIVIDER = 200;
const PLOT_DIVIDER = 20;
const MAX_POINTS = 250;
const FLAG_INTERVAL_MS = 1000;
const MAX_SHOWN_ELEMENTS = 32;
const MAX_SHOWN_CHARACTERS = 300;

function show(value: Value, dataType: number): Pick<LiveValue, 'text' | 'complete'> {
  if (Buffer.isBuffer(value))
    return { text: value.toString('hex', 0, MAX_SHOWN_ELEMENTS).replace(/..(?!$)/g, '$& '), complete: false };
  const one = (element: unknown): string =>
    String(dataType === DataType.FLOAT ? Number(Number(element).toPrecision(7)) : element);
  if (!Array.isArray(value))
    return { text: one(value).slice(0, MAX_SHOWN_CHARACTERS), complete: one(value).length <= MAX_SHOWN_CHARACTERS };
  const complete = value.length <= MAX_SHOWN_ELEMENTS;
  return { text: `[${value.slice(0, MAX_SHOWN_ELEMENTS).map(one).join(', ')}${complete ? '' : ', …'}]`, complete };
}

/** A subscription that follows a changing list. It has a group of its own, so that scrolling disturbs no flow. */
class Following {
  private subscription: Subscription | undefined;
  private key = '[]';

  constructor(
    private readonly client: Client,
    private readonly divider: number,
    private readonly sample: (sample: Sample) => void,
  ) {}

  /** True when the list has changed. */
  follow(paths: readonly string[]): boolean {
    if (this.key === (this.key = JSON.stringify(paths))) return false;
    this.subscription?.close();
    const listener = { sample: this.sample, problem: () => undefined };
    this.subscription =
      paths.length > 0 ? this.client.subscribe({ paths, divider: this.divider, exclusive: true }, listener) : undefined;
    return true;
  }
}

/** What one sidebar has on screen. */
class Watcher {
  expiry: Timer | undefined;
  private readonly shown: Following;
  private readonly plot: Following;
  private latest: Sample | undefined;
  private plotted: Sample[] = [];
  private flags = new Map<string, number>();
  private flagsDue = 0;

  constructor(readonly client: Client) {
    this.shown = new Following(client, VALUE_DIVIDER, (sample) => (this.latest = sample));
    this.plot = new Following(
      client,
      PLOT_DIVIDER,
      (sample) => (this.plotted = [...this.plotted.slice(1 - MAX_POINTS), sample]),
    );
  }

  poll(tree: ParameterTree, paths: readonly string[], plotted: readonly string[]): Routes['watch']['out'] {
    const leaves = paths.filter((path) => tree.leaves.has(path));
    if (this.shown.follow(leaves)) this.flagsDue = 0;
    this.plot.follow(plotted.filter((path) => tree.leaves.has(path.replace(/\[\d+\]$/, '')) || tree.leaves.has(path)));
    this.refreshFlags(tree, leaves);
    const { status, options } = this.client;
    return {
      values: paths.map((path) => this.valueOf(path)),
      points: this.takePoints(plotted),
      readOnly: status.readOnly || options.readOnly,
    };
  }

  close(): void {
    this.expiry?.cancel();
    this.shown.follow([]);
    this.plot.follow([]);
  }

  private valueOf(path: string): LiveValue | null {
    const column = this.latest?.layout.column(path);
    if (!this.latest || !column) return null;
    const flags = this.flags.get(path) ?? 0;
    const shown = show(readColumn(this.latest, column), column.field.dataType);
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

  async poll(
    client: Client,
    { watcher: name, paths, plotted }: Routes['watch']['in'],
  ): Promise<Routes['watch']['out']> {
    const tree = await client
      .withTree((current) => current)
      .catch((error: unknown) => {
        // Its values are from before the outage.
        this.end(name);
        throw error;
      });
    if (this.byName.get(name)?.client !== client) this.end(name);
    if (!this.byName.has(name) && this.byName.size >= MAX_WATCHERS)
      throw new McxError('BUSY', `${MAX_WATCHERS} sidebars are showing live values already.`);
    const watcher = this.byName.get(name) ?? new Watcher(client);
    this.byName.set(name, watcher);
    watcher.expiry?.cancel();
    watcher.expiry = this.clock.after(ABANDONED_MS, () => this.end(name));
    return watcher.poll(tree, paths, plotted);
  }

  end(name: string): void {
    this.byName.get(name)?.close();
    this.byName.delete(name);
  }
}
