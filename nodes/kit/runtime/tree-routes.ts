import * as z from 'zod';
import { completePath, prepareSearch, searchTree } from '../../../src/client/search';
import { tagNamesOf, withoutTags } from '../../../src/protocol/tagged-tree';
import { isPlumbing, lastSegment, type ParameterTree } from '../../../src/protocol/tree';
import { messageOf } from '../../../src/support/text';
import { MAX_CHECKED_PATHS, TAGS_BRANCH, type OnTree, type PathCheck, type PathEntry, type TreeRoutes } from '../api';
import type { Host } from './host';
import { entryOf, entryOfTarget } from './path-entries';
import { onConnection, serveRoutes, shortText } from './routes';
import { browse } from './trees';

/** Every answer is a bounded page: the browser never gets the whole tree. */
const SUGGESTIONS = 30;
const PAGE = 200;
/** A larger branch stays in the controller's order, since sorting it would hold up Node-RED. */
const MAX_SORTED = 5000;
const byName = new Intl.Collator('en', { numeric: true });

function pageOf(tree: ParameterTree, paths: readonly string[]): { entries: PathEntry[]; more: boolean } {
  return { entries: paths.slice(0, PAGE).map((path) => entryOf(tree, path)), more: paths.length > PAGE };
}

function complete(tree: ParameterTree, { text }: TreeRoutes['complete']['in']): PathEntry[] {
  return completePath(tree, text, SUGGESTIONS).map((path) => entryOf(tree, path));
}

function search(tree: ParameterTree, { text, plumbing }: TreeRoutes['search']['in']): TreeRoutes['search']['out'] {
  return pageOf(tree, searchTree(tree, text, PAGE + 1, plumbing));
}

function children(
  tree: ParameterTree,
  { path, offset, plumbing }: TreeRoutes['children']['in'],
): TreeRoutes['children']['out'] {
  const tags = tagNamesOf(tree);
  if (path === TAGS_BRANCH) return pageOf(tree, tags.slice(offset));
  const top = tree.children('');
  // A lone "root" is not worth a click.
  const all = tree.children(path === '' && top.length === 1 && top[0] === 'root' ? 'root' : path);
  const shown = all.filter((child) => plumbing || !isPlumbing(lastSegment(child)));
  if (shown.length <= MAX_SORTED) shown.sort((a, b) => byName.compare(a, b));
  if (path === '' && tags.length > 0) shown.unshift(TAGS_BRANCH);
  return pageOf(tree, shown.slice(offset));
}

function check(tree: ParameterTree, { paths }: TreeRoutes['check']['in']): PathCheck[] {
  // A dialog checks its paths as it opens.
  prepareSearch(tree);
  return paths.map((path) => {
    try {
      const target = tree.find(path);
      return target ? { leaf: entryOfTarget(tree, target) } : { count: tree.expand(path).length };
    } catch (error) {
      return { problem: messageOf(error) };
    }
  });
}

export function serveTreeRoutes(host: Host): void {
  const onTree =
    <In extends OnTree, Out>(handle: (tree: ParameterTree, request: In) => Out) =>
    async (request: In): Promise<Out> => {
      const { tree } = await browse(host, request.connection);
      return handle(request.pathsOnly ? withoutTags(tree) : tree, request);
    };
  const input = onConnection.extend({ pathsOnly: z.boolean().optional() });

  serveRoutes<TreeRoutes>(host, {
    complete: { access: 'read', input: input.extend({ text: shortText }), handle: onTree(complete) },
    search: {
      access: 'read',
      input: input.extend({ text: shortText, plumbing: z.boolean() }),
      handle: onTree(search),
    },
    children: {
      access: 'read',
      input: input.extend({ path: shortText, offset: z.int().min(0), plumbing: z.boolean() }),
      handle: onTree(children),
    },
    check: {
      access: 'read',
      input: input.extend({ paths: z.array(shortText).max(MAX_CHECKED_PATHS) }),
      handle: onTree(check),
    },
  });
}
