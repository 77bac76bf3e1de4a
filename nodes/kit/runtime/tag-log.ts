import type { Node } from 'node-red';
import type { Client } from '../../../src/client/client';
import { TaggedTree } from '../../../src/protocol/tagged-tree';
import type { TagProblem } from '../../../src/protocol/tags';

/** A table made for another machine is wrong in every row. */
const MAX_LOGGED = 20;

/** Logs the rows that are wrong in themselves at once, and those that do not fit a tree when that is first seen. */
export function logTagProblems(client: Client, node: Node): void {
  const { tags } = client.options;
  const log = (problems: readonly TagProblem[]): void => {
    for (const { message } of problems.slice(0, MAX_LOGGED)) node.error(message);
    if (problems.length > MAX_LOGGED) node.error(`${problems.length - MAX_LOGGED} more tags are wrong.`);
  };
  log(tags?.problems ?? []);
  let seen: number | undefined;
  client.onStatus(() => {
    const { tree } = client;
    if (!(tree instanceof TaggedTree) || tree.hash === seen) return;
    seen = tree.hash;
    log(tree.problems);
  });
}
