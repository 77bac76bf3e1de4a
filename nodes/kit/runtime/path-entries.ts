import { describeLeaf, describePath } from '../../../src/client/browse';
import { dataTypeName } from '../../../src/protocol/enums';
import { valueTypeOf } from '../../../src/protocol/tag-values';
import { TaggedTree, tagNamesOf } from '../../../src/protocol/tagged-tree';
import type { ParameterTree, Target } from '../../../src/protocol/tree';
import { TAGS_BRANCH, type PathEntry } from '../api';

export function entryOfTarget(tree: ParameterTree, target: Target): PathEntry {
  const leaf = describeLeaf(target.info);
  const length = target.range?.length ?? leaf.length;
  const tag = tree instanceof TaggedTree ? tree.tagOf(target.key) : undefined;
  if (!tag) return { ...leaf, length };
  const keepsUnit = tag.bit === undefined && tag.scale === 1 && tag.offset === 0;
  return {
    ...leaf,
    path: target.key,
    dataType: dataTypeName(valueTypeOf(target)),
    length,
    unit: tag.unit || (keepsUnit ? leaf.unit : ''),
    writable: leaf.writable && tag.bit === undefined,
    tag: { path: tag.path, bit: tag.bit },
  };
}

/** For a branch, a leaf, or a tag that fits the tree. */
export function entryOf(tree: ParameterTree, path: string): PathEntry {
  if (path === TAGS_BRANCH) return { ...describePath(tree, path), length: tagNamesOf(tree).length };
  const target = tree.isBranch(path) ? undefined : tree.find(path);
  return target ? entryOfTarget(tree, target) : describePath(tree, path);
}
