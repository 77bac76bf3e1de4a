import { Kind, UserGroup } from '../../protocol/enums';
import type { ParameterInfo } from '../../protocol/messages';
import { parentPath, ParameterTree } from '../../protocol/tree';
import { hashOf } from '../parameter-store';

const READ = 4;
const WRITE = 2;
const EXECUTE = 1;

/** A lower number outranks a higher one, and shares its rights. */
function allows(group: number, info: ParameterInfo, bit: number): boolean {
  if (group === UserGroup.SYSTEM) return true;
  const bits = info.permissions | (group <= info.groupId ? info.permissions >> 3 : 0);
  return (bits & bit) !== 0;
}

export function isReadOnly(group: number): boolean {
  return group > UserGroup.OPERATOR;
}

export function mayStore(group: number): boolean {
  return group <= UserGroup.ADMINISTRATOR;
}

export function mayWrite(group: number, info: ParameterInfo): boolean {
  if (isReadOnly(group) || (group > UserGroup.ADMINISTRATOR && info.paramType !== Kind.INPUT)) return false;
  return allows(group, info, WRITE);
}

const visibleTrees = new WeakMap<ParameterTree, Map<number, ParameterTree>>();

/** What a group may read: readable leaves that lie under no branch closed to it. */
export function visibleTree(tree: ParameterTree, group: number): ParameterTree {
  if (group === UserGroup.SYSTEM) return tree;
  const byGroup = visibleTrees.get(tree) ?? new Map<number, ParameterTree>();
  visibleTrees.set(tree, byGroup);
  let visible = byGroup.get(group);
  if (visible) return visible;

  const closed = new Set(
    tree.entries.filter((info) => info.dataType === 0 && !allows(group, info, EXECUTE)).map(({ path }) => path),
  );
  const reachable = (path: string): boolean =>
    closed.size === 0 || path === '' || (!closed.has(path) && reachable(parentPath(path)));
  const entries = tree.entries.filter(
    (info) => (info.dataType === 0 || allows(group, info, READ)) && reachable(info.path),
  );
  visible = new ParameterTree(entries, hashOf(entries));
  byGroup.set(group, visible);
  return visible;
}
