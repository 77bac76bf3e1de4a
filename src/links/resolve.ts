import { byteLength, describeShape, type Range } from '../protocol/decode-value';
import { elementCodec } from '../protocol/elements';
import { encodeValue } from '../protocol/encode-value';
import { Kind } from '../protocol/enums';
import { McxError, toMcxError } from '../protocol/errors';
import type { ParameterInfo } from '../protocol/messages';
import type { ParameterTree, Target } from '../protocol/tree';
import { isList } from '../support/collections';
import { quote } from '../support/text';
import type { End, LinkRule, PresetRule } from './rules';

/** Each function checks one rule against the trees, and throws the reason why it cannot be applied. */

/** A value for all the elements of a destination. */
interface Filling {
  value: unknown;
  bytes: Buffer;
}

export interface PlannedLink {
  source: Target;
  destination: Target;
  gain: number;
  offset: number;
  safe?: Filling;
}

export interface PlannedPreset extends Filling {
  destination: Target;
  force: boolean;
}

export type Leaves = Pick<ParameterTree, 'leaf'>;

export const refusal = (message: string): McxError => new McxError('INVALID_DEFINITION', message);

function infoOf(tree: Leaves, { path }: End): ParameterInfo {
  const { info, range } = tree.leaf(path);
  if (range) throw refusal(`${quote(path)} names elements. In a rule, give those as Index and Length.`);
  return info;
}

/** Text and opaque data count as one element. */
const countOf = (info: ParameterInfo): number => (elementCodec(info.dataType) ? info.numberOfElements : 1);

function targetOf(info: ParameterInfo, range: Range): Target {
  const last = range.start + range.length - 1;
  if (last >= countOf(info))
    throw refusal(`Element ${last} lies outside ${quote(info.path)}, which is ${describeShape(info)}.`);
  if (range.length === countOf(info)) return { key: info.path, info };
  return { key: `${info.path}[${range.start}${range.length > 1 ? `..${last}` : ''}]`, info, range };
}

/** Undefined for an end with an Index alone, which takes its length from the other. */
function statedLength(end: End, info: ParameterInfo): number | undefined {
  return end.length ?? (end.index === undefined ? countOf(info) : undefined);
}

function refuseOutput(info: ParameterInfo): void {
  if (info.paramType === Kind.OUTPUT) throw refusal(`${quote(info.path)} is an OUTPUT, which cannot be a destination.`);
}

function fillingOf(info: ParameterInfo, given: unknown, length: number): Filling {
  const numeric = elementCodec(info.dataType) !== undefined;
  const value = numeric && !isList(given) && length > 1 ? Array<unknown>(length).fill(given) : given;
  return { value, bytes: encodeValue(info, value, numeric ? { start: 0, length } : undefined) };
}

function safeValueOf({ safeValue }: LinkRule, info: ParameterInfo, length: number): Filling | undefined {
  try {
    return safeValue === undefined ? undefined : fillingOf(info, safeValue, length);
  } catch (thrown) {
    const { code, message } = toMcxError(thrown);
    throw new McxError(code, `Its SafeValue does not fit. ${message}`);
  }
}

export function resolveLink(rule: LinkRule, sourceTree: Leaves, destinationTree: Leaves): PlannedLink {
  const { gain, offset } = rule;
  const [from, to] = [infoOf(sourceTree, rule.source), infoOf(destinationTree, rule.destination)];
  const both = (): string =>
    `${quote(from.path)} is ${describeShape(from)} and ${quote(to.path)} is ${describeShape(to)}`;
  refuseOutput(to);
  if (from.dataType !== to.dataType) throw refusal(`The types differ: ${both()}.`);
  if (!elementCodec(from.dataType)) {
    if (byteLength(from) !== byteLength(to)) throw refusal(`The sizes differ: ${both()}.`);
    if (gain !== 1 || offset !== 0) throw refusal(`Gain and Offset need numbers, and ${both()}.`);
  }
  const [given, taken] = [statedLength(rule.source, from), statedLength(rule.destination, to)];
  const length = given ?? taken ?? 1;
  if (length !== (taken ?? length))
    throw refusal(`The sizes differ: the source has ${length} elements and the destination ${taken ?? 0}; ${both()}.`);
  return {
    source: targetOf(from, { start: rule.source.index ?? 0, length }),
    destination: targetOf(to, { start: rule.destination.index ?? 0, length }),
    gain,
    offset,
    safe: safeValueOf(rule, to, length),
  };
}

export function resolvePreset({ destination: end, value: given, force }: PresetRule, tree: Leaves): PlannedPreset {
  const info = infoOf(tree, end);
  if (!force) refuseOutput(info);
  const numeric = elementCodec(info.dataType) !== undefined;
  const length = end.length ?? (numeric && isList(given) ? Math.max(1, given.length) : 1);
  const destination = targetOf(info, { start: end.index ?? 0, length });
  return { destination, force, ...fillingOf(info, given, length) };
}
