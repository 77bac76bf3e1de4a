import { isPlumbing, lastSegment, parentPath, type ParameterTree } from '../protocol/tree';

const MAX_WORDS = 8;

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
  const words = text.toLowerCase().split(/\s+/).filter(Boolean).slice(0, MAX_WORDS);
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

/** What `text` may be going to be: itself, then its siblings that begin alike, then any leaf that holds its words. */
export function completePath(tree: ParameterTree, text: string, limit: number): string[] {
  const plumbing = isPlumbing(text);
  const begun = lastSegment(text).toLowerCase();
  const siblings = tree
    .children(parentPath(text))
    .filter((path) => lastSegment(path).toLowerCase().startsWith(begun) && (plumbing || !isPlumbing(path)));
  const exact = tree.leaves.has(text) || siblings.includes(text) ? [text] : [];
  const elsewhere = begun === '' || siblings.length >= limit ? [] : searchPaths(tree, text, limit, plumbing);
  return [...new Set([...exact, ...siblings.slice(0, limit), ...elsewhere])].slice(0, limit);
}
