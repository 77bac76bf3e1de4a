import type { Client } from '../../client/client';
import { writerUntil, type Writer } from '../../client/scheduling/write';
import { overlap, spanOf, type Span } from '../../client/writes';
import { McxError } from '../../protocol/errors';
import type { ParameterTree } from '../../protocol/tree';
import { quote } from '../../support/text';
import { differenceOf, fit, isUnmet, listPaths, pathsOf, refuseForced, withLive } from './comparison';
import type { Difference, Live, Setting } from './comparison';
import type { RecipeFolder } from './folder';
import { Line } from './line';
import { select, storedPath } from './selection';
import { entryOf } from './values';
import { writeChanges } from './write-changes';

export interface RecipesOptions {
  folder: RecipeFolder;
  paths: readonly string[];
  /** Once it is closed, nothing more is written to the controller. */
  writer: Writer;
  warn(text: string): void;
}

export interface Comparison {
  differences: Difference[];
  /** The settings under the paths for which the recipe has no value. */
  notInRecipe: string[];
}

/** One for each client, so that two changeovers never mix, even from different nodes. */
const lines = new WeakMap<Client, Line>();

/** Saves, compares and applies the settings under some paths. */
export class Recipes {
  private readonly line: Line;

  constructor(
    private readonly client: Client,
    private readonly options: RecipesOptions,
  ) {
    this.line = lines.get(client) ?? new Line();
    lines.set(client, this.line);
  }

  list(): Promise<string[]> {
    return this.line.run(() => this.options.folder.list((text) => this.options.warn(text)));
  }

  delete(name: string): Promise<void> {
    return this.line.run(() => this.options.folder.delete(name));
  }

  /** Resolves to the paths that were saved. */
  save(name: string): Promise<string[]> {
    return this.withController(async (tree) => {
      const targets = [...select(tree, this.options.paths).values()].map((target) => ({ target }));
      const settings = await withLive(this.client, targets);
      refuseForced(settings, 'nothing was saved');
      const values = new Map(settings.map(({ target, live }) => [storedPath(target), entryOf(target, live)]));
      await this.options.folder.write({ name, values });
      return pathsOf(settings);
    });
  }

  compare(name: string): Promise<Comparison> {
    return this.withController(async (tree) => {
      const { unmet, notInRecipe } = await this.examine(name, tree);
      return { differences: unmet.map(differenceOf), notInRecipe };
    });
  }

  /** Resolves to the differences that there were. */
  async apply(name: string): Promise<Comparison> {
    this.client.requireWritable();
    const { clock, timeoutMs } = this.client.options;
    const deadline = clock.now() + timeoutMs;
    const stops: (readonly Span[])[] = [];
    const stopListening = this.client.stopMade.on((spans) => stops.push(spans));
    return this.withController(async (tree, writer) => {
      if (clock.now() > deadline)
        throw new McxError('BUSY', `The recipe ${quote(name)} waited over ${timeoutMs} ms, so nothing was written.`);
      const { unmet, notInRecipe } = await this.examine(name, tree);
      refuseForced(unmet, 'nothing was written');
      requireOpen(writer);
      refuseStopped(unmet, stops.flat());
      if (unmet.length > 0) await writeChanges(this.client, unmet, writer);
      return { differences: unmet.map(differenceOf), notInRecipe };
    }).finally(stopListening);
  }

  private async examine(
    name: string,
    tree: ParameterTree,
  ): Promise<{ unmet: (Setting & Live)[]; notInRecipe: string[] }> {
    const recipe = await this.options.folder.read(name);
    const selected = select(tree, this.options.paths);
    const settings = await withLive(this.client, fit(name, recipe, tree, selected));
    const notInRecipe = [...selected].filter(([path]) => !recipe.values.has(path)).map(([, { key }]) => key);
    return { unmet: settings.filter(isUnmet), notInRecipe };
  }

  /** A job belongs to the connection as it is now. It does not go on over a later one. */
  private withController<T>(job: (tree: ParameterTree, writer: Writer) => Promise<T>): Promise<T> {
    const { client, options } = this;
    if (options.paths.length === 0)
      return Promise.reject(new McxError('WRONG_PARAMETER_PATH', 'The node has no paths. Name what its recipes hold.'));
    let lost = false;
    const stopListening = client.onStatus(({ state }) => (lost ||= state !== 'connected' && state !== 'connecting'));
    const connected = client.withTree((tree) => tree);
    // Its failure is met in the job's turn.
    connected.catch(() => undefined);
    return this.line
      .run(async () => {
        const tree = await connected;
        const writer = writerUntil(() => lost || client.tree !== tree || options.writer.closed);
        requireOpen(writer);
        return job(tree, writer);
      })
      .finally(stopListening);
  }
}

/** A stop that came after the message would be undone by the write. */
function refuseStopped(changes: readonly Setting[], stops: readonly Span[]): void {
  const stopped = changes.filter(({ target }) => stops.some((stop) => overlap(spanOf(target), stop)));
  if (stopped.length > 0)
    throw new McxError('BUSY', `A stop has set ${listPaths(pathsOf(stopped))} meanwhile, so nothing was written.`);
}

function requireOpen({ closed }: Writer): void {
  if (closed) throw new McxError('NOT_CONNECTED', 'The node closed, or its connection changed, so nothing was done.');
}
