import { toMcxError, type McxError } from '../protocol/errors';
import type { ParameterTree, Target } from '../protocol/tree';
import { quote } from '../support/text';
import { SpanIndex, wiresInLoops, type Span, type Wire } from './loops';
import { refusal, resolveLink, resolvePreset, type Leaves, type PlannedLink, type PlannedPreset } from './resolve';
import type { LinkRule, PresetRule, RuleGroup, SystemMode } from './rules';

const MIN_SUGGESTIONS = 10;
const MAX_SEARCHED_LEAVES = 1_000_000;
const MAX_PRESET_BYTES = 256 * 1024 * 1024;

export interface Side {
  tree: ParameterTree;
  /** Equal for both sides when they are one controller. */
  controller: string;
}

export interface PlanOptions {
  mode: SystemMode;
  source: Side;
  destination: Side;
  /** Overrules a group's own Enable. */
  isEnabled?(group: RuleGroup): boolean;
  /** In a controller a loop is feedback with one cycle's delay. Over a network it is an echo that never ends. */
  refuseLoops?: boolean;
  /** Links that are already running elsewhere. */
  others?: readonly Wire[];
}

/** What became of one rule. With neither `idle` nor `error`, it is active. */
export interface Verdict {
  group: RuleGroup;
  rule: LinkRule | PresetRule;
  /** Why its group is not in use. */
  idle?: string;
  /** Not the error itself, whose stack takes more memory than the rule. */
  error?: Pick<McxError, 'code' | 'message'>;
}

export interface Plan {
  links: (PlannedLink & Wire & { rule: LinkRule })[];
  presets: (PlannedPreset & { rule: PresetRule })[];
  verdicts: Verdict[];
}

function spanOf({ controller }: Side, { info, range }: Target): Span {
  const start = range?.start ?? 0;
  return { slot: `${controller}\n${info.path}`, start, end: start + (range?.length ?? info.numberOfElements) };
}

/** Only the first missing paths get a suggestion, or the time would grow with the rules times the leaves. */
function withFewSuggestions(tree: ParameterTree): Leaves {
  let left = Math.max(MIN_SUGGESTIONS, MAX_SEARCHED_LEAVES / (tree.leaves.size + 1));
  return { leaf: (path) => tree.find(path) ?? tree.leaf(path, left-- > 0) };
}

function idleReason(group: RuleGroup, options: PlanOptions): string | undefined {
  if (group.mode !== 'All' && group.mode !== options.mode) return `Its group is for ${group.mode} mode.`;
  return (options.isEnabled?.(group) ?? group.enabled) ? undefined : 'Its group is disabled.';
}

/** Decides which rules apply, for the simulator and for `mcx-link` alike. A rule that is refused stops no other. */
export function planLinks(groups: readonly RuleGroup[], options: PlanOptions): Plan {
  const { source, destination, others = [] } = options;
  const verdicts: Verdict[] = [];
  const presets: Plan['presets'] = [];
  const links = new Map<Plan['links'][number], Verdict>();
  const driven = new SpanIndex<string>();
  for (const { to } of others) driven.add(to, 'a link in another node');

  const [sources, destinations] = [withFewSuggestions(source.tree), withFewSuggestions(destination.tree)];
  let presetBytes = 0;

  const addLink = (rule: LinkRule, verdict: Verdict): void => {
    if (rule.safeValue !== undefined && presetBytes >= MAX_PRESET_BYTES)
      throw refusal('The values before its SafeValue hold 256 MiB, which is the limit.');
    const link = resolveLink(rule, sources, destinations);
    presetBytes += link.safe?.bytes.length ?? 0;
    const wire = { from: spanOf(source, link.source), to: spanOf(destination, link.destination) };
    const [earlier] = driven.overlapping(wire.to);
    if (earlier) throw refusal(`${quote(link.destination.key)} would have two sources: it already has ${earlier}.`);
    driven.add(wire.to, quote(link.source.key));
    links.set({ rule, ...link, ...wire }, verdict);
  };

  const addPreset = (rule: PresetRule): void => {
    // With a Length, a few characters of a file fill a whole array.
    if (presetBytes >= MAX_PRESET_BYTES) throw refusal('The SetParameters before it hold 256 MiB, which is the limit.');
    const preset = resolvePreset(rule, destinations);
    presetBytes += preset.bytes.length;
    presets.push({ rule, ...preset });
  };

  for (const group of groups) {
    const idle = idleReason(group, options);
    for (const rule of [...group.links, ...group.presets]) {
      const verdict: Verdict = { group, rule, idle, error: undefined };
      verdicts.push(verdict);
      if (idle !== undefined) continue;
      try {
        if ('source' in rule) addLink(rule, verdict);
        else addPreset(rule);
      } catch (error) {
        const { code, message } = toMcxError(error);
        verdict.error = { code, message };
      }
    }
  }

  const looping = options.refuseLoops ? wiresInLoops<Wire>([...links.keys(), ...others]) : new Set();
  for (const [link, verdict] of links) {
    if (!looping.has(link)) continue;
    verdict.error = refusal(
      `It is part of a loop: what it writes to ${quote(link.destination.key)} would come back to it.`,
    );
    links.delete(link);
  }
  return { links: [...links.keys()], presets, verdicts };
}
