import type { Verdict } from './plan';
import type { End } from './rules';

export interface RuleSummary {
  group: string;
  /** Absent for an entry of SetParameters. */
  source?: string;
  destination: string;
  value?: unknown;
  force?: boolean;
}

export interface LinkReport {
  active: RuleSummary[];
  /** `code` is present where the rule is at fault, and absent where its group is merely not in use. */
  skipped: (RuleSummary & { reason: string; code?: string })[];
}

function nameOf({ path, index, length = 1 }: End): string {
  if (index === undefined && length === 1) return path;
  return `${path}[${index ?? 0}${length > 1 ? `..${(index ?? 0) + length - 1}` : ''}]`;
}

export function reportOf(verdicts: readonly Verdict[]): LinkReport {
  const report: LinkReport = { active: [], skipped: [] };
  for (const { group, rule, idle, error } of verdicts) {
    const what =
      'source' in rule ? { source: nameOf(rule.source) } : { value: structuredClone(rule.value), force: rule.force };
    const summary = { group: group.name, ...what, destination: nameOf(rule.destination) };
    if (error) report.skipped.push({ ...summary, reason: error.message, code: error.code });
    else if (idle === undefined) report.active.push(summary);
    else report.skipped.push({ ...summary, reason: idle });
  }
  return report;
}
