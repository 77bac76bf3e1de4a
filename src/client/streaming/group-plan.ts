import { MAX_GROUP_PATHS } from '../../protocol/limits';
import { chunk } from '../../support/collections';
import type { GroupSpec } from './group';
import type { Subscription } from './subscription';

interface SharedGroup {
  divider: number;
  paths: Set<string>;
  users: Subscription[];
}

function spec(scope: string, divider: number, paths: readonly string[], name?: string): GroupSpec {
  return { key: JSON.stringify([scope, name, divider, paths.toSorted()]), divider, paths, name };
}

function fits(shared: SharedGroup, divider: number, paths: readonly string[]): boolean {
  const added = paths.filter((path) => !shared.paths.has(path)).length;
  return shared.divider === divider && shared.paths.size + added <= MAX_GROUP_PATHS;
}

/**
 * The groups that each subscription should use. A controller has room for few, so subscriptions with the same divider
 * are packed together; each stays whole in one group if it can, so that its values come from one cycle.
 */
export function planGroups(subscriptions: ReadonlyMap<Subscription, number>): Map<Subscription, GroupSpec[]> {
  const plan = new Map<Subscription, GroupSpec[]>();
  const shared: SharedGroup[] = [];

  for (const [subscription, serial] of subscriptions) {
    const { divider, group, exclusive } = subscription.options;
    const paths = [...new Set(subscription.targets.map(({ info }) => info.path))];
    if (group || exclusive || paths.length === 0 || paths.length > MAX_GROUP_PATHS) {
      const scope = exclusive ? `${serial}.${subscription.generation}` : '';
      const nameOf = (part: number): string | undefined =>
        group ? (part === 0 ? group : `${group}-${part + 1}`) : undefined;
      plan.set(
        subscription,
        chunk(paths, MAX_GROUP_PATHS).map((part, index) => spec(scope, divider, part, nameOf(index))),
      );
      continue;
    }
    let home = shared.find((candidate) => fits(candidate, divider, paths));
    if (!home) shared.push((home = { divider, paths: new Set(), users: [] }));
    for (const path of paths) home.paths.add(path);
    home.users.push(subscription);
  }

  for (const { divider, paths, users } of shared) {
    const specs = [spec('', divider, [...paths])];
    for (const user of users) plan.set(user, specs);
  }
  return plan;
}
