import { MAX_CHECKED_PATHS, type PathCheck } from '../../kit/api';
import { CONNECTION_SELECT } from '../../kit/editor/path-field';
import { t } from '../../kit/editor/red';
import { askTree } from '../../kit/editor/server';
import { chosenConfig } from '../../kit/editor/widgets';
import type { Machine } from './model/long-form';

function objectionTo(check: PathCheck | undefined): string | undefined {
  if (!check || !('leaf' in check)) return undefined;
  if (check.leaf.tag?.bit !== undefined) return t('paths.bitNotWritable');
  return check.leaf.writable ? undefined : t('paths.notWritable');
}

/** By path, why a signal cannot be set. A connection that does not answer gives none, and the path fields say so. */
export async function unsettablePaths({ signals }: Machine): Promise<Map<string, string>> {
  const connection = chosenConfig(CONNECTION_SELECT);
  const waiting = Object.values(signals).flatMap(({ path }) => (typeof path === 'string' && path ? [path] : []));
  const reasons = new Map<string, string>();
  while (connection !== '' && waiting.length > 0) {
    const paths = waiting.splice(0, MAX_CHECKED_PATHS);
    const checks = await askTree('check', { connection, paths }).catch(() => []);
    for (const [index, path] of paths.entries()) {
      const reason = objectionTo(checks[index]);
      if (reason) reasons.set(path, reason);
    }
  }
  return reasons;
}
