import type { Client } from '../../client/client';
import type { ReadResult } from '../../client/scheduling/reads';
import type { Value } from '../../protocol/elements';
import { Flag } from '../../protocol/enums';
import { McxError, toMcxError } from '../../protocol/errors';
import { withoutTags } from '../../protocol/tagged-tree';
import type { ParameterTree, Target } from '../../protocol/tree';
import { quote } from '../../support/text';
import type { Recipe } from './format';
import { bytesOfEntry, bytesOfReading, isSame, shown } from './values';

const MAX_NAMED = 20;

export interface Setting {
  target: Target;
  /** What the recipe has. */
  bytes: Buffer;
}

export interface Live {
  live: Buffer;
  /** The setting itself cannot be seen. */
  forced: boolean;
}

export interface Difference {
  path: string;
  stored: Value;
  live: Value;
  forced?: true;
}

/** The first few, for an error's text. */
function some(texts: readonly string[], separator: string): string {
  const more = texts.length > MAX_NAMED ? [`and ${texts.length - MAX_NAMED} more`] : [];
  return [...texts.slice(0, MAX_NAMED), ...more].join(separator);
}

export const pathsOf = (items: readonly { target: Target }[]): string[] => items.map(({ target }) => target.key);
export const listPaths = (paths: readonly string[]): string =>
  some(
    paths.map((path) => quote(path)),
    ', ',
  );

function whyNotSelected(tree: ParameterTree, path: string): McxError {
  if (!withoutTags(tree).find(path)) return tree.unknown(path, false);
  const rule = 'A branch or a pattern stands for no input or command';
  return new McxError('NOT_WRITABLE', `${quote(path)} is not among the node's paths. ${rule}.`);
}

/** A file says what values to write, and only the node says where. One entry that does not fit refuses them all. */
export function fit(name: string, recipe: Recipe, tree: ParameterTree, selected: Map<string, Target>): Setting[] {
  const problems: McxError[] = [];
  const settings = [...recipe.values].flatMap(([path, entry]) => {
    try {
      const target = selected.get(path);
      if (!target) throw whyNotSelected(tree, path);
      return [{ target, bytes: bytesOfEntry(target, entry) }];
    } catch (error) {
      problems.push(toMcxError(error));
      return [];
    }
  });
  if (!problems[0]) return settings;
  const reasons = some(
    problems.map(({ message }) => message),
    '\n',
  );
  throw new McxError(problems[0].code, `The recipe ${quote(name)} does not fit, so nothing was written.\n${reasons}`);
}

/** Fails unless every one gives a value. */
export async function withLive<T extends { target: Target }>(
  client: Client,
  items: readonly T[],
): Promise<(T & Live)[]> {
  const results = await client.read(items.map(({ target }) => target));
  return items.map((item, index) => {
    const reading = results[index] as ReadResult;
    if (reading instanceof McxError) throw reading;
    const forced = ((reading.info?.flags ?? 0) & Flag.OVERWRITE_IS_ACTIVE) !== 0;
    return { ...item, live: bytesOfReading(item.target, reading), forced };
  });
}

export const isUnmet = ({ target, bytes, live, forced }: Setting & Live): boolean =>
  forced || !isSame(target, bytes, live);

export function differenceOf({ target, bytes, live, forced }: Setting & Live): Difference {
  return { path: target.key, stored: shown(target, bytes), live: shown(target, live), ...(forced && { forced }) };
}

export function refuseForced(items: readonly ({ target: Target } & Live)[], outcome: string): void {
  const forced = pathsOf(items.filter((item) => item.forced));
  if (forced.length > 0)
    throw new McxError(
      'NOT_WRITABLE',
      `A force hides the setting of ${listPaths(forced)}, so ${outcome}. Release it first.`,
    );
}
