import { tagNamesOf } from '../protocol/tagged-tree';
import { isPlumbing, lastSegment, parentPath, type ParameterTree } from '../protocol/tree';

const MAX_WORDS = 8;
const wordsOf = (text: string): string[] => text.toLowerCase().split(/\s+/).filter(Boolean).slice(0, MAX_WORDS);

const indexes = new WeakMap<ParameterTree, { paths: string[]; inLowerCase: string[] }>();

function indexOf(tree: ParameterTree): { paths: string[]; inLowerCase: string[] } {
  const paths = indexes.get(tree)?.paths ?? [...tree.leaves.keys()];
  const index = indexes.get(tree) ?? { paths, inLowerCase: paths.map((path) => path.toLowerCase()) };
  indexes.set(tree, index);
  return index;
}

/** Builds the indexes now, so that the first keystroke does not wait for them. */
export function prepareSearch(tree: ParameterTree): void {
  indexOf(tree);
  tree.children('');
}

/** The first leaves whose path holds every word of `text`. Those with the last word in their own name come first. */
export function searchPaths(tree: ParameterTree, text: string, limit: number, plumbing: boolean): string[] {
  const words = wordsOf(text);
  const last = words.at(-1) ?? '';
  const [named, others]: [string[], string[]] = [[], []];
  const { paths, inLowerCase } = indexOf(tree);
  for (let index = 0; index < paths.length && named.length < limit; index++) {
    const folded = inLowerCase[index] as string;
    if (!folded.includes(last)) continue;
    const list = folded.includes(last, folded.lastIndexOf('/')) ? named : others;
    const wanted =
      list.length < limit && words.every((word) => folded.includes(word)) && (plumbing || !isPlumbing(folded));
    if (wanted) list.push(paths[index] as string);
  }
  return [...named, ...others].slice(0, limit);
}

/** The first tags whose name holds every word of `text`. The one that is `text` comes first, then those that begin so. */
export function searchTags(tree: ParameterTree, text: string, limit: number): string[] {
  const [words, begun] = [wordsOf(text), text.toLowerCase()];
  const ranks: [string[], string[], string[]] = [[], [], []];
  for (const name of tagNamesOf(tree)) {
    const folded = name.toLowerCase();
    const rank = ranks[name === text ? 0 : folded.startsWith(begun) ? 1 : 2];
    if (rank.length < limit && words.every((word) => folded.includes(word))) rank.push(name);
  }
  return ranks.flat().slice(0, limit);
}

/** What `text` may be going to be: itself, then its siblings that begin alike, then any tag or leaf that holds its words. */
export function completePath(tree: ParameterTree, text: string, limit: number): string[] {
  const plumbing = isPlumbing(text);
  const begun = lastSegment(text).toLowerCase();
  const siblings = tree
    .children(parentPath(text))
    .filter((path) => lastSegment(path).toLowerCase().startsWith(begun) && (plumbing || !isPlumbing(path)));
  const tags = searchTags(tree, text, limit);
  const exact = tree.leaves.has(text) || tags[0] === text || siblings.includes(text) ? [text] : [];
  const elsewhere = begun === '' || siblings.length >= limit ? [] : searchPaths(tree, text, limit, plumbing);
  return [...new Set([...exact, ...siblings.slice(0, limit), ...tags, ...elsewhere])].slice(0, limit);
}
