import { isPlumbing, lastSegment, parentPath, type ParameterTree } from '../protocol/tree';

const MAX_WORDS = 8;

interface Entry {
  path: string;
  folded: string;
  plumbing: boolean;
}

const indexes = new WeakMap<ParameterTree, Entry[]>();

function indexOf(tree: ParameterTree): Entry[] {
  let entries = indexes.get(tree);
  entries ??= Array.from(tree.leaves.keys(), (path) => ({
    path,
    folded: path.toLowerCase(),
    plumbing: isPlumbing(path),
  }));
  indexes.set(tree, entries);
  return entries;
}

/** The first leaves whose path holds every word of `text`. Those with the last word in their own name come first. */
export function searchPaths(tree: ParameterTree, text: string, limit: number, plumbing: boolean): string[] {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean).slice(0, MAX_WORDS);
  const last = words.at(-1) ?? '';
  const [named, others]: [string[], string[]] = [[], []];
  for (const entry of indexOf(tree)) {
    const { folded } = entry;
    if ((entry.plumbing && !plumbing) || !folded.includes(last) || !words.every((word) => folded.includes(word)))
      continue;
    const list = folded.includes(last, folded.lastIndexOf('/')) ? named : others;
    if (list.length < limit) list.push(entry.path);
    if (named.length === limit) break;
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
