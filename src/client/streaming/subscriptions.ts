import { createHash } from 'node:crypto';
import type { ParameterTree } from '../../protocol/tree';
import { every, type Clock, type Timer } from '../../support/clock';
import type { Live } from '../session';
import { planGroups } from './group-plan';
import { GroupTable } from './group-table';
import { Subscription, type SubscriptionListener, type SubscriptionOptions } from './subscription';

const WATCH_MS = 500;

/** All subscriptions of one client. It keeps the controller's groups in line with them, on each new connection too. */
export class Subscriptions {
  /** Each with a number that no other has had. */
  private readonly all = new Map<Subscription, number>();
  private readonly unresolved = new Set<Subscription>();
  private readonly aliasPrefix: string;
  private attached: { tree: ParameterTree; groups: GroupTable; watch: Timer } | undefined;
  private serial = 0;
  private planDue = false;

  constructor(
    private readonly clock: Clock,
    identity: string,
  ) {
    this.aliasPrefix = `nr-${createHash('sha256').update(identity).digest('hex').slice(0, 16)}-`;
  }

  add(options: SubscriptionOptions, listener: SubscriptionListener): Subscription {
    const subscription = new Subscription(options, listener, this, this.clock);
    this.all.set(subscription, this.serial++);
    this.unresolved.add(subscription);
    this.replan();
    return subscription;
  }

  remove(subscription: Subscription): void {
    this.all.delete(subscription);
    this.unresolved.delete(subscription);
    this.replan();
  }

  attach({ connection, tree }: Live): void {
    const groups = new GroupTable(connection, this.aliasPrefix);
    this.attached = { tree, groups, watch: every(this.clock, WATCH_MS, () => groups.watch(WATCH_MS)) };
    for (const subscription of this.all.keys()) this.unresolved.add(subscription);
    this.applyPlan();
  }

  detach(): void {
    this.attached?.watch.cancel();
    this.attached?.groups.removeAll();
    this.attached = undefined;
    for (const subscription of this.all.keys()) subscription.disconnected();
  }

  /** Deferred, so that a deploy of many nodes makes one change. */
  replan(): void {
    if (this.planDue || !this.attached) return;
    this.planDue = true;
    setImmediate(() => {
      this.planDue = false;
      this.applyPlan();
    });
  }

  private applyPlan(): void {
    if (!this.attached) return;
    const { tree, groups } = this.attached;
    for (const subscription of this.unresolved) {
      this.unresolved.delete(subscription);
      subscription.resolve(tree);
    }
    for (const [subscription, specs] of planGroups(this.all)) {
      if (this.all.has(subscription)) subscription.moveTo(specs.map((spec) => groups.obtain(spec)));
    }
    groups.removeUnused();
  }
}
