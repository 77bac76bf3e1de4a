import * as z from 'zod';
import { MAX_SUGGESTIONS, resolveTag, withoutTags } from '../../src/protocol/tagged-tree';
import type { Tag, TagProblem } from '../../src/protocol/tags';
import type { ParameterTree } from '../../src/protocol/tree';
import type { Host } from '../kit/runtime/host';
import { onConnection, serveRoutes, shortText } from '../kit/runtime/routes';
import { browse } from '../kit/runtime/trees';
import { MAX_CHECKED_TAGS, type TagRoutes } from './api';

const tag = z.object({
  row: z.int(),
  name: shortText,
  path: z.string(),
  bit: z.int().optional(),
  scale: z.number(),
  offset: z.number(),
  decimals: z.int().optional(),
  unit: z.string(),
});

function misfits(tree: ParameterTree, tags: readonly Tag[]): TagProblem[] {
  const problems: TagProblem[] = [];
  for (const each of tags) {
    const target = resolveTag(tree, each, problems.length < MAX_SUGGESTIONS);
    if ('message' in target) problems.push(target);
  }
  return problems;
}

export function serveTagRoute(host: Host): void {
  serveRoutes<TagRoutes>(host, {
    checkTags: {
      access: 'read',
      input: onConnection.extend({ tags: z.array(tag).max(MAX_CHECKED_TAGS) }),
      handle: async ({ connection, tags }) => misfits(withoutTags((await browse(host, connection)).tree), tags),
    },
  });
}
