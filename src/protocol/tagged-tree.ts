import { didYouMean, messageOf, quote } from '../support/text';
import { describeShape } from './decode-value';
import { elementCodec } from './elements';
import { DataType } from './enums';
import { McxError } from './errors';
import { tagIn, tagProblem, withoutElements, type Tag, type TagProblem, type TagTable } from './tags';
import { ParameterTree, type Target } from './tree';

/** Finding the nearest path is slow, and a table made for another machine is wrong in every row. */
export const MAX_SUGGESTIONS = 20;

/** What a tag stands for in a tree, or why it does not fit. */
export function resolveTag(tree: ParameterTree, tag: Tag, suggest = true): Target | TagProblem {
  let target: Target;
  try {
    if (!suggest && !tree.find(tag.path)) throw tree.unknown(tag.path, false);
    target = tree.leaf(tag.path);
  } catch (error) {
    return tagProblem(tag, 'path', messageOf(error));
  }
  const { info } = target;
  const codec = elementCodec(info.dataType);
  const itIs = `${quote(tag.path)} is ${describeShape(info)}`;
  if (tag.bit !== undefined && (!codec?.range || tag.bit >= 8 * codec.size)) {
    return tagProblem(tag, 'bit', `${itIs}, which has no bit ${tag.bit}.`);
  }
  const isNumber = codec !== undefined && info.dataType !== DataType.BOOL;
  if (!isNumber && (tag.scale !== 1 || tag.offset !== 0))
    return tagProblem(tag, 'scale', `${itIs}, which cannot be scaled.`);
  const converts =
    tag.bit !== undefined ||
    tag.scale !== 1 ||
    tag.offset !== 0 ||
    (tag.decimals !== undefined && isNumber && !codec.range);
  return { ...target, key: tag.name, tag: converts ? tag : undefined };
}

/** A tree in which the names of a connection's tags stand for their paths. */
export class TaggedTree extends ParameterTree {
  /** The tags that do not fit this controller. */
  readonly problems: TagProblem[] = [];
  /** The names of those that do, in the order of their table. */
  readonly names: string[] = [];
  private readonly targets = new Map<string, Target | TagProblem>();

  constructor(
    readonly plain: ParameterTree,
    readonly tags: TagTable,
  ) {
    super(plain.entries, plain.hash);
    for (const [name, tag] of tags.byName) {
      const target = 'message' in tag ? tag : resolveTag(plain, tag, this.problems.length < MAX_SUGGESTIONS);
      if ('message' in target && target !== tag) this.problems.push(target);
      if (!('message' in target) && !plain.leaves.has(name)) this.names.push(name);
      this.targets.set(name, target);
    }
  }

  /** The tag that `path` names, with or without elements. */
  tagOf(path: string): Tag | undefined {
    return this.leaves.has(path) ? undefined : tagIn(this.tags, path);
  }

  override find(path: string): Target | undefined {
    const name = withoutElements(path);
    const target = this.leaves.has(path) ? undefined : this.targets.get(name);
    if (!target) return super.find(path);
    if ('message' in target)
      throw new McxError(target.field === 'path' ? 'WRONG_PARAMETER_PATH' : 'INVALID_VALUE', target.message);
    if (name === path) return target;
    // Elements count from the tag's first.
    const { start, length } = this.plain.leaf(target.info.path + path.slice(name.length)).range ?? {
      start: 0,
      length: 1,
    };
    if (target.range && start + length > target.range.length) {
      throw new McxError(
        'WRONG_PARAMETER_PATH',
        `${quote(path)} is out of range: the tag has elements 0 to ${target.range.length - 1}.`,
      );
    }
    return { ...target, key: path, range: { start: start + (target.range?.start ?? 0), length } };
  }

  override unknown(path: string, suggest = true): McxError {
    if (path.trim() === '' || path.startsWith('root/')) return super.unknown(path, suggest);
    if (this.targets.has(withoutElements(path)))
      return new McxError('WRONG_PARAMETER_PATH', `${quote(path)} is a tag, and only a path will do here.`);
    const hint = suggest ? didYouMean(path, this.targets.keys()) : '';
    return hint === ''
      ? super.unknown(path, suggest)
      : new McxError('WRONG_PARAMETER_PATH', `There is no tag or parameter ${quote(path)}.${hint}`);
  }
}

export const withoutTags = (tree: ParameterTree): ParameterTree => (tree instanceof TaggedTree ? tree.plain : tree);
export const tagNamesOf = (tree: ParameterTree): readonly string[] => (tree instanceof TaggedTree ? tree.names : []);
