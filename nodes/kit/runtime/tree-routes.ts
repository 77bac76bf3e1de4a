import { describeLeaf, describePath } from '../../../src/client/browse';
import { completePath, prepareSearch, searchPaths } from '../../../src/client/search';
import { isPlumbing, lastSegment, type ParameterTree } from '../../../src/protocol/tree';
import { messageOf } from '../../../src/support/text';
import type { PathCheck, PathEntry, Routes } from '../api';

/** Every answer is a bounded page: the browser never gets the whole tree. */
const SUGGESTIONS = 30;
const PAGE = 200;
/** A larger branch stays in the controller's order, since sorting it would hold up Node-RED. */
const MAX_SORTED = 5000;
const byName = new Intl.Collator('en', { numeric: true });

function pageOf(tree: ParameterTree, paths: readonly string[]): { entries: PathEntry[]; more: boolean } {
  return { entries: paths.slice(0, PAGE).map((path) => describePath(tree, path)), more: paths.length > PAGE };
}

export function complete(tree: ParameterTree, { text }: Routes['complete']['in']): PathEntry[] {
  return completePath(tree, text, SUGGESTIONS).map((path) => describePath(tree, path));
}

export function search(tree: ParameterTree, { text, plumbing }: Routes['search']['in']): Routes['search']['out'] {
  return pageOf(tree, searchPaths(tree, text, PAGE + 1, plumbing));
}

export function children(
  tree: ParameterTree,
  { path, offset, plumbing }: Routes['children']['in'],
): Routes['children']['out'] {
  const top = tree.children('');
  // A lone "root" is not worth a click.
  const all = tree.children(path === '' && top.length === 1 && top[0] === 'root' ? 'root' : path);
  const shown = all.filter((child) => plumbing || !isPlumbing(lastSegment(child)));
  if (shown.length <= MAX_SORTED) shown.sort((a, b) => byName.compare(a, b));
  return pageOf(tree, shown.slice(offset));
}

export function check(tree: ParameterTree, { paths }: Routes['check']['in']): PathCheck[] {
  // A dialog checks its paths as it opens.
  prepareSearch(tree);
  return paths.map((path) => {
    try {
      const target = tree.find(path);
      if (!target) return { count: tree.expand(path).length };
      const leaf = describeLeaf(target.info);
      return { leaf: { ...leaf, length: target.range?.length ?? leaf.length } };
    } catch (error) {
      return { problem: messageOf(error) };
    }
  });
}
