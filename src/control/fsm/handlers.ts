import type { Branch } from '../../fsm/definition/model';
import { isError, type MachineEvent } from '../../fsm/types';
import type { Stay } from './chart';
import type { Progress, Steps } from './steps';

interface Choice {
  branch: Branch;
  stay: Stay;
}

/** Names a branch by its conditions, since a deploy may move it in its list. */
const keyOf = (branch: Branch): string => `${branch.if?.source ?? ''}\n${branch.until?.source ?? ''}`;

/** Innermost first. The top level serves where no active state has a handler, and for an error where none holds. */
export function entriesFor({ chart: { stays } }: Steps, event: MachineEvent): Choice[] {
  const entries: Choice[] = [];
  for (let depth = stays.length - 1, handled = false; depth >= 0; depth--) {
    const stay = stays[depth] as Stay;
    const branches: readonly Branch[] | undefined =
      depth > 0 || !handled || isError(event) ? stay.state.on.get(event.name) : undefined;
    handled ||= branches !== undefined;
    for (const branch of branches ?? []) entries.push({ branch, stay });
  }
  return entries;
}

/** The event neither reads signals nor changes the state, so it has no use for a new image. */
export function onlyActs(steps: Steps, event: MachineEvent): boolean {
  return entriesFor(steps, event).every(({ branch }) => {
    const expressions = [branch.if, ...branch.do.map(({ value }) => value)];
    return branch.to === undefined && !branch.until && expressions.every((each) => !each?.signals.length);
  });
}

/** A repeating event stays with the entry that it first took, for as long as the state lasts. */
export function repeatedEntry(steps: Steps, event: MachineEvent): Choice | undefined {
  const progress = event.progress as Progress | undefined;
  const isChosen = ({ branch, stay }: Choice): boolean =>
    keyOf(branch) === progress?.branch && (progress.owner === stay.name || progress.state === steps.chart.leaf);
  return progress && entriesFor(steps, event).find(isChosen);
}

function choose(steps: Steps, event: MachineEvent): Choice | 'none' | 'undecided' {
  const chosen = repeatedEntry(steps, event);
  if (chosen) return chosen;
  for (const entry of entriesFor(steps, event)) {
    const holds = steps.decide(entry.branch.if, entry.stay, event.data, false);
    if (holds) return entry;
    if (holds === undefined && !isError(event)) return 'undecided';
  }
  return 'none';
}

/** Offers an event to the active states, and tells whether it repeats. Out of time, it only tests its `until`. */
export function offer(steps: Steps, event: MachineEvent, outOfTime = false): boolean {
  const { chart, counts } = steps;
  if (event.startedAt === undefined) counts.events.add(event.name);
  const choice = choose(steps, event);
  if (typeof choice === 'string') {
    // An error with no handler has been reported as an error.
    if (choice === 'undecided' || event.silent || (isError(event) && !entriesFor(steps, event)[0])) return false;
    counts.ignored.add(event.name);
    steps.report({ kind: 'ignored', state: chart.leaf, event });
    return false;
  }
  const { branch, stay } = choice;
  const done = steps.decide(branch.until, stay, event.data, true);
  if (done) {
    steps.take(branch.until ? { to: branch.to, do: [] } : branch, stay, event);
    return false;
  }
  const owner = stay === chart.stays[0] ? undefined : stay.name;
  event.progress = { state: chart.leaf, branch: keyOf(branch), owner } satisfies Progress;
  event.startedAt ??= steps.evaluator.now;
  event.timeoutMs ??= branch.timeoutMs;
  event.onTimeout ??= branch.onTimeout;
  // With its `until` undecided, it could go on heating for ever.
  if (done === false && !outOfTime) steps.run(branch.do, stay, event);
  return true;
}
