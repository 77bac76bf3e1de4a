import { tagNamesOf } from '../protocol/tagged-tree';
import { isPlumbing, lastSegment, parentPath, type ParameterTree } from '../protocol/tree';

const MAX_WORDS = 8;
const wordsOf = (text: string): string[] => text.toLowerCase().split(/\s+/).filter(Boolean).slice(0, MAX_WORDS);

/** The leaves, and after them the branches. */
interface Index {
  paths: string[];
  inLowerCase: string[];
  /** Places in `paths`, by last segment in lower case. */
  byName: Map<string, number[]>;
}

const indexes = new WeakMap<ParameterTree, Index>();

function indexOf(tree: ParameterTree): Index {
  const known = indexes.get(tree);
  if (known) return known;
  const paths = [...tree.leaves.keys(), ...tree.branchPaths()];
  const index: Index = { paths, inLowerCase: paths.map((path) => path.toLowerCase()), byName: new Map() };
  index.inLowerCase.forEach((folded, place) => {
    const name = lastSegment(folded);
    if (!index.byName.get(name)?.push(place)) index.byName.set(name, [place]);
  });
  indexes.set(tree, index);
  return index;
}

/** Builds the indexes now, so that the first keystroke does not wait for them. */
export function prepareSearch(tree: ParameterTree): void {
  indexOf(tree);
}

/**
 * The tags and paths that `text` names in full, or by their last segments. Those in its own case come first, and
 * those that only its last word names come last.
 */
function exactMatches(tree: ParameterTree, text: string, limit: number, plumbing: boolean): string[] {
  const words = wordsOf(text);
  const whole = text.trim().replace(/^\//, '');
  const [wholeFolded, last] = [whole.toLowerCase(), (words.at(-1) ?? '').replace(/^\//, '')];
  if (last === '') return [];
  const endsIn = (path: string, end: string): boolean =>
    path.endsWith(end) && (path.length === end.length || path[path.length - end.length - 1] === '/');
  const ranks: [string[], string[], string[], string[]] = [[], [], [], []];
  const offer = (path: string, folded: string): void => {
    const rank = ranks[path === whole ? 0 : endsIn(path, whole) ? 1 : endsIn(folded, wholeFolded) ? 2 : 3];
    if (rank.length >= limit || (rank === ranks[3] && !endsIn(folded, last))) return;
    if (words.every((word) => folded.includes(word))) rank.push(path);
  };
  for (const name of tagNamesOf(tree)) offer(name, name.toLowerCase());
  const { paths, inLowerCase, byName } = indexOf(tree);
  for (const name of new Set([wholeFolded, last].map(lastSegment))) {
    for (const place of byName.get(name) ?? []) {
      const folded = inLowerCase[place] as string;
      if (plumbing || !isPlumbing(folded)) offer(paths[place] as string, folded);
    }
  }
  return ranks.flat();
}

/** The first leaves whose path holds every word of `text`. Those with the last word in their own name come first. */
function searchLeaves(tree: ParameterTree, text: string, limit: number, plumbing: boolean): string[] {
  const words = wordsOf(text);
  const last = words.at(-1) ?? '';
  const [named, others]: [string[], string[]] = [[], []];
  const { paths, inLowerCase } = indexOf(tree);
  for (let index = 0; index < tree.leaves.size && named.length < limit; index++) {
    const folded = inLowerCase[index] as string;
    if (!folded.includes(last)) continue;
    const list = folded.includes(last, folded.lastIndexOf('/')) ? named : others;
    const wanted =
      list.length < limit && words.every((word) => folded.includes(word)) && (plumbing || !isPlumbing(folded));
    if (wanted) list.push(paths[index] as string);
  }
  return [...named, ...others].slice(0, limit);
}

/** The first tags whose name holds every word of `text`. Those that begin so come first. */
function searchTags(tree: ParameterTree, text: string, limit: number): string[] {
  const [words, begun] = [wordsOf(text), text.toLowerCase()];
  const ranks: [string[], string[]] = [[], []];
  for (const name of tagNamesOf(tree)) {
    const folded = name.toLowerCase();
    const rank = ranks[folded.startsWith(begun) ? 0 : 1];
    if (rank.length < limit && words.every((word) => folded.includes(word))) rank.push(name);
  }
  return ranks.flat().slice(0, limit);
}

const firstOf = (limit: number, ...lists: string[][]): string[] => [...new Set(lists.flat())].slice(0, limit);

/** What `text` names exactly, then any tag or leaf that holds its words. */
export function searchTree(tree: ParameterTree, text: string, limit: number, plumbing: boolean): string[] {
  const exact = exactMatches(tree, text, limit, plumbing);
  return firstOf(limit, exact, searchTags(tree, text, limit), searchLeaves(tree, text, limit, plumbing));
}

/** What `text` may be going to be: what it names exactly, its siblings that begin alike, any tag or leaf with its words. */
export function completePath(tree: ParameterTree, text: string, limit: number): string[] {
  const plumbing = isPlumbing(text);
  const begun = lastSegment(text).toLowerCase();
  const siblings = tree
    .children(parentPath(text))
    .filter((path) => lastSegment(path).toLowerCase().startsWith(begun) && (plumbing || !isPlumbing(path)))
    .slice(0, limit);
  const exact = begun === '' ? [] : exactMatches(tree, text, limit, plumbing);
  const elsewhere = begun === '' || siblings.length >= limit ? [] : searchLeaves(tree, text, limit, plumbing);
  return firstOf(limit, exact, siblings, searchTags(tree, text, limit), elsewhere);
}
