import { nearest, quote } from '../support/text';
import { describeShape, type Range } from './decode-value';
import { elementCodec } from './elements';
import { McxError, toMcxError } from './errors';
import { MAX_PATH_BYTES } from './limits';
import type { ParameterInfo } from './messages';
import type { Tag } from './tags';

/** One leaf, or some of its elements, under the name by which it was asked for. */
export interface Target {
  readonly key: string;
  readonly info: ParameterInfo;
  readonly range?: Range;
  /** Present where it was asked for by a tag that converts its values. */
  readonly tag?: Tag;
}

const MAX_SEARCHES = 500;
const MAX_EXPANDED = 200_000;
const ELEMENTS = /\[\s*(\d+)\s*(?:\.\.\s*(\d+)\s*)?\]$/;

export function isPlumbing(path: string): boolean {
  return /(^|\/)[.:]/.test(path);
}

export function lastSegment(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

export function parentPath(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

/** `*` stands for any run of characters. Not a regular expression, which many stars would make very slow. */
export function matchesGlob(pattern: string, text: string): boolean {
  const [head = '', ...rest] = pattern.split('*');
  const tail = rest.pop();
  if (tail === undefined) return pattern === text;
  if (!text.startsWith(head)) return false;
  let position = head.length;
  for (const part of rest) {
    position = text.indexOf(part, position);
    if (position < 0) return false;
    position += part.length;
  }
  return text.length - tail.length >= position && text.endsWith(tail);
}

/** A controller's parameters, and the path syntax that selects among them. */
export class ParameterTree {
  readonly leaves = new Map<string, ParameterInfo>();
  private branchIndex: Map<string, string[]> | undefined;

  constructor(
    readonly entries: readonly ParameterInfo[],
    readonly hash: number,
  ) {
    for (const info of entries) if (info.dataType !== 0) this.leaves.set(info.path, info);
  }

  /** Full paths of what lies directly under `path`. The top of the tree is `''`. */
  children(path: string): readonly string[] {
    return this.branches.get(path) ?? [];
  }

  branchPaths(): string[] {
    return [...this.branches.keys()];
  }

  isBranch(path: string): boolean {
    return this.branches.has(path);
  }

  /** The one leaf that `path` names, with or without `[2]` or `[1..3]`. Undefined for anything else. */
  find(path: string): Target | undefined {
    const exact = this.leaves.get(path);
    if (exact) return { key: path, info: exact };
    const suffix = ELEMENTS.exec(path);
    const info = suffix && !this.isBranch(path) ? this.leaves.get(path.slice(0, suffix.index)) : undefined;
    return suffix && info ? this.elementsOf(info, suffix) : undefined;
  }

  /** Like `find`, but says what is wrong. A suggestion takes a search of the whole tree. */
  leaf(path: string, suggest = true): Target {
    const target = this.find(path);
    if (target) return target;
    if (path === '' || !this.isBranch(path)) throw this.unknown(path, suggest);
    throw new McxError('WRONG_PARAMETER_PATH', `${quote(path)} is a branch, not a parameter.`);
  }

  /** Every leaf that a path, a branch or a pattern stands for. Never empty. */
  expand(selector: string): Target[] {
    const one = this.find(selector);
    if (one) return [one];
    if (selector.trim() === '' || selector.length > MAX_PATH_BYTES) throw this.unknown(selector);

    const suffix = this.isBranch(selector) || !selector.includes('*') ? null : ELEMENTS.exec(selector);
    const roots = this.match(suffix ? selector.slice(0, suffix.index) : selector);
    const targets = roots
      .flatMap((root) => this.leavesUnder(root))
      .map((info) => (suffix ? this.elementsOf(info, suffix) : { key: info.path, info }));
    if (targets.length === 0) throw this.unknown(selector);
    return targets;
  }

  /** Each leaf once. A selector that fails, or that comes past a limit, goes to `failed`. */
  expandAll(selectors: readonly string[], failed: (selector: string, error: McxError) => void): Target[] {
    const targets = new Map<string, Target>();
    let [searches, found] = [0, 0];
    for (const selector of new Set(selectors)) {
      try {
        const overLimit = !this.find(selector) && (++searches > MAX_SEARCHES || found > MAX_EXPANDED);
        if (overLimit)
          throw new McxError(
            'BUSY',
            `A list may hold ${MAX_SEARCHES} branches, patterns and unknown paths, for ${MAX_EXPANDED} leaves.`,
          );
        const expanded = this.expand(selector);
        found += expanded.length;
        for (const target of expanded) targets.set(target.key, target);
      } catch (error) {
        const problem = toMcxError(error);
        failed(problem.code === 'BUSY' ? '' : selector, problem);
      }
    }
    return [...targets.values()];
  }

  /** The leaves and branches whose own path fits `pattern`. */
  match(pattern: string): string[] {
    const path = pattern.endsWith('/') ? pattern.slice(0, -1) : pattern;
    if (this.isBranch(path) || this.leaves.has(path)) return [path];
    if (!path.includes('*')) return [];
    let level = [''];
    for (const segment of path.split('/')) {
      level = level.flatMap((parent) =>
        this.children(parent).filter((child) => matchesGlob(segment, lastSegment(child))),
      );
    }
    return level;
  }

  unknown(path: string, suggest = true): McxError {
    if (path.trim() === '') return new McxError('WRONG_PARAMETER_PATH', `The path ${quote(path)} is blank.`);
    const suggestion = suggest ? this.nearestPath(path.slice(0, MAX_PATH_BYTES)) : undefined;
    const hint = suggestion === undefined ? '' : ` Did you mean ${quote(suggestion)}?`;
    return new McxError('WRONG_PARAMETER_PATH', `There is no parameter ${quote(path)}.${hint}`);
  }

  /** Walks down by the likeliest segment, which stays quick on a large tree. */
  private nearestPath(path: string): string | undefined {
    const segments = path.trim().replace(ELEMENTS, '').split(/[/\\]/).filter(Boolean);
    if (segments.length > 0 && this.isBranch(`root/${segments[0] ?? ''}`)) segments.unshift('root');
    let found = '';
    for (const segment of segments) {
      const next = nearest(segment, this.children(found).map(lastSegment));
      if (next === undefined) break;
      found = found === '' ? next : `${found}/${next}`;
    }
    const name = segments.at(-1);
    if (name !== undefined && lastSegment(found).toLowerCase() !== name.toLowerCase()) {
      // The right name in the wrong branch is likelier than two mistakes, unless it is a name that many share.
      const namesakes = this.namesakes(name);
      if (namesakes.length === 1) return namesakes[0];
    }
    return found === '' ? undefined : found;
  }

  private namesakes(name: string): string[] {
    const ending = `/${name}`;
    const paths: string[] = [];
    for (const path of this.leaves.keys()) if (path.endsWith(ending) && paths.push(path) > 1) break;
    return paths;
  }

  private leavesUnder(root: string): ParameterInfo[] {
    const found: ParameterInfo[] = [];
    const exact = this.leaves.get(root);
    if (exact) return [exact];
    const waiting = [root];
    for (let path = waiting.pop(); path !== undefined; path = waiting.pop()) {
      const info = this.leaves.get(path);
      if (info) found.push(info);
      for (const child of this.children(path).toReversed()) waiting.push(child);
    }
    return found;
  }

  private elementsOf(info: ParameterInfo, suffix: RegExpExecArray): Target {
    const key = info.path + suffix[0];
    const start = Number(suffix[1]);
    const end = Number(suffix[2] ?? suffix[1]);
    if (!elementCodec(info.dataType) || end < start || end >= info.numberOfElements) {
      const elements = elementCodec(info.dataType) ? `elements 0 to ${info.numberOfElements - 1}` : 'no elements';
      throw new McxError(
        'WRONG_PARAMETER_PATH',
        `${quote(key)} is out of range: ${describeShape(info)} has ${elements}.`,
      );
    }
    return { key, info, range: { start, length: end - start + 1 } };
  }

  // Built on first use: a flow with exact paths never needs it. Branches need no entry of their own.
  private get branches(): Map<string, string[]> {
    if (this.branchIndex) return this.branchIndex;
    const index = new Map<string, string[]>([['', []]]);
    const childrenOf = (branch: string): string[] => {
      let children = index.get(branch);
      if (children) return children;
      index.set(branch, (children = []));
      if (!this.leaves.has(branch)) childrenOf(parentPath(branch)).push(branch);
      return children;
    };
    // Siblings mostly follow each other, which saves looking up their parent.
    let [parent, siblings] = ['', childrenOf('')];
    for (const { path, dataType } of this.entries) {
      if (path.length > MAX_PATH_BYTES || path === '') continue;
      if (dataType === 0) {
        childrenOf(path);
        continue;
      }
      if (path.lastIndexOf('/') !== parent.length || !path.startsWith(parent))
        siblings = childrenOf((parent = parentPath(path)));
      siblings.push(path);
    }
    return (this.branchIndex = index);
  }
}
