import { byteLength } from '../protocol/decode-value';
import { elementCodec } from '../protocol/elements';
import { dataTypeName, Kind, kindName, unitName } from '../protocol/enums';
import type { ParameterInfo } from '../protocol/messages';
import { isPlumbing, matchesGlob, type ParameterTree } from '../protocol/tree';

export interface ParameterDescription {
  path: string;
  /** `DOUBLE`, `STRING` and so on. A branch has `BRANCH`. */
  dataType: string;
  /** Elements; bytes for text and opaque data. For a branch, the number of its children. */
  length: number;
  /** `INPUT`, `OUTPUT`, `PARAMETER`, `PARAMETER_VOLATILE` or `PARAMETER_PERSISTENT`. Empty for a branch. */
  kind: string;
  /** Empty where there is none. */
  unit: string;
  /** Whether its kind lets it be set. The login may still lack the permission. */
  writable: boolean;
}

export interface BrowseOptions {
  /** A branch, a leaf or a pattern. Empty for the whole tree. */
  path?: string;
  /** Levels to go down. Branches at the last level are listed in place of their leaves. 0 has no limit. */
  depth?: number;
  /** Text that a path must hold, in any case; `*` stands for anything. */
  filter?: string;
  /** Lists paths with a segment that begins with `:` or `.` too. */
  plumbing?: boolean;
}

export function describeLeaf(info: ParameterInfo): ParameterDescription {
  return {
    path: info.path,
    dataType: dataTypeName(info.dataType),
    length: elementCodec(info.dataType) ? info.numberOfElements : byteLength(info),
    kind: kindName(info.paramType),
    unit: unitName(info.unit),
    writable: info.paramType !== Kind.OUTPUT,
  };
}

export function describePath(tree: ParameterTree, path: string): ParameterDescription {
  const info = tree.leaves.get(path);
  if (info) return describeLeaf(info);
  return { path, dataType: 'BRANCH', length: tree.children(path).length, kind: '', unit: '', writable: false };
}

export function browse(
  tree: ParameterTree,
  { path = '', depth = 0, filter = '', plumbing = false }: BrowseOptions,
): ParameterDescription[] {
  const start = path === '' && tree.isBranch('root') && tree.children('').length === 1 ? 'root' : path;
  const roots = tree.match(start);
  if (roots.length === 0) throw tree.unknown(path);
  const pattern = `*${filter.toLowerCase()}*`;
  const found: ParameterDescription[] = [];

  const visit = (each: string, level: number): void => {
    const listed = tree.leaves.has(each) || (level === depth && depth > 0);
    if (listed && matchesGlob(pattern, each.toLowerCase())) found.push(describePath(tree, each));
    if (level === depth && depth > 0) return;
    for (const child of tree.children(each))
      if (plumbing || !isPlumbing(child.slice(each.length))) visit(child, level + 1);
  };
  for (const root of roots) if (plumbing || root === start || !isPlumbing(root) || isPlumbing(start)) visit(root, 0);
  return found;
}
