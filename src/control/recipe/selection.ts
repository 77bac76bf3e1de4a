import { Kind } from '../../protocol/enums';
import { McxError } from '../../protocol/errors';
import { refuseBit } from '../../protocol/tag-values';
import { isPlumbing, type ParameterTree, type Target } from '../../protocol/tree';
import { quote } from '../../support/text';

const SETTING_KINDS = new Set<number>([Kind.PARAMETER, Kind.PARAMETER_VOLATILE, Kind.PARAMETER_PERSISTENT]);
/** These move a machine, whatever kind an application gives them. */
const COMMAND = /\/(state|mode)Command$/;

/** How a file calls a target: by path, so that it outlives a change to the tags. */
export function storedPath({ info, range }: Target): string {
  if (!range || range.length === info.numberOfElements) return info.path;
  return `${info.path}[${range.start}${range.length > 1 ? `..${range.start + range.length - 1}` : ''}]`;
}

function isSetting({ info }: Target, selector: string): boolean {
  const hidden = isPlumbing(info.path) && !isPlumbing(selector);
  return SETTING_KINDS.has(info.paramType) && !COMMAND.test(info.path) && !hidden;
}

function requireWritable(target: Target): Target {
  refuseBit(target);
  if (target.info.paramType !== Kind.OUTPUT) return target;
  throw new McxError('NOT_WRITABLE', `${quote(target.key)} is an output, which a recipe cannot hold.`);
}

/** All that a node's recipes may hold, by stored path: the leaves that it names, and the settings under the rest. */
export function select(tree: ParameterTree, selectors: readonly string[]): Map<string, Target> {
  const named = selectors.flatMap((selector) => tree.find(selector) ?? []).map(requireWritable);
  const settings = selectors.flatMap((selector) =>
    tree.find(selector) ? [] : tree.expand(selector).filter((target) => isSetting(target, selector)),
  );
  const targets = new Map([...settings, ...named].map((target) => [storedPath(target), target]));
  for (const [path, { info }] of targets) if (path !== info.path && targets.has(info.path)) targets.delete(path);
  if (targets.size > 0) return targets;
  throw new McxError(
    'WRONG_PARAMETER_PATH',
    "The node's paths hold no settings. An input is in a recipe only where the node names that leaf.",
  );
}
