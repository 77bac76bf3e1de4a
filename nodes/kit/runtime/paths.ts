import type { Node } from 'node-red';
import { McxError } from '../../../src/protocol/errors';
import { isList } from '../../../src/support/collections';
import { describe } from '../../../src/support/text';
import type { Host } from './host';
import { isBlank, textOf, withEnvironment } from './settings';

/** One path, or a list. A list gives values by path even when it has a single entry. */
export type Selector = string | readonly string[];

const MAX_LISTED_PATHS = 200_000;

/** Undefined where the node leaves the choice to the message. */
export function configuredPaths(host: Host, node: Node, setting: unknown): Selector | undefined {
  const paths = [setting]
    .flat(2)
    .map((path) => withEnvironment(host, node, textOf('paths', path)))
    .filter((path) => path.trim() !== '');
  return paths.length > 1 ? paths : paths[0];
}

export function pathsFromTopic(topic: unknown): Selector {
  if (isBlank(topic) || (isList(topic) && topic.length === 0)) {
    throw new McxError('WRONG_PARAMETER_PATH', 'The path is blank. Set one in the node, or in msg.topic.');
  }
  if (typeof topic === 'string') return topic;
  if (isList(topic) && topic.length <= MAX_LISTED_PATHS) {
    const paths = [...topic];
    if (paths.every((path) => typeof path === 'string')) return paths;
  }
  const rule = `a path or a list of at most ${MAX_LISTED_PATHS} paths`;
  throw new McxError('WRONG_PARAMETER_PATH', `msg.topic must be ${rule}, not ${describe(topic)}.`);
}
