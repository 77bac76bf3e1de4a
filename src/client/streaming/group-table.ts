import { Status } from '../../protocol/enums';
import { frameGroupId } from '../../protocol/frames';
import type { Connection } from '../connection';
import { Group, type GroupRouter, type GroupSpec } from './group';

const MAX_REMEMBERED_IDS = 4096;
/** Leftovers are sought until this many aliases in a row prove unused. */
const SWEEP_MISSES = 4;

/** The groups of one connection, found by what they hold and by the id in their frames. */
export class GroupTable implements GroupRouter {
  private readonly byKey = new Map<string, Group>();
  private readonly byId = new Map<number, readonly Group[]>();
  private readonly usedIds = new Set<number>();
  private readonly aliases = new Set<string>();
  private swept = false;

  /** Private aliases are `prefix` and the lowest free number, so a restart finds the ones that a crash left. */
  constructor(
    private readonly connection: Connection,
    private readonly prefix: string,
  ) {
    connection.onFrame = (bytes) => this.dispatch(bytes);
  }

  obtain(spec: GroupSpec): Group {
    let group = this.byKey.get(spec.key);
    if (group) return group;
    group = new Group(spec, spec.name ?? this.claimAlias(), this.connection, this);
    this.byKey.set(spec.key, group);
    group.create();
    return group;
  }

  removeUnused(): void {
    for (const group of this.byKey.values()) if (group.listeners.size === 0) this.remove(group);
    if (this.swept || this.aliases.size === 0) return;
    this.swept = true;
    void this.sweep();
  }

  removeAll(): void {
    for (const group of this.byKey.values()) this.remove(group);
  }

  watch(elapsedMs: number): void {
    for (const group of this.byKey.values()) group.watch(elapsedMs);
  }

  route(group: Group, id: number): boolean {
    this.unroute(group);
    // An id belongs to one alias. Another group of ours that still claims it has been removed behind our back.
    const siblings = this.byId.get(id)?.filter((other) => other.alias === group.alias) ?? [];
    for (const other of this.byId.get(id) ?? []) if (other.alias !== group.alias) other.id = 0;
    const reused = this.usedIds.has(id) || (this.byId.has(id) && siblings.length === 0);
    this.byId.set(id, [...siblings, group]);
    return reused;
  }

  private dispatch(bytes: Buffer): void {
    const id = frameGroupId(bytes);
    if (id === undefined) return;
    const groups = this.byId.get(id);
    if (groups) for (const group of groups) group.receive(bytes);
    else this.remember(id);
  }

  private remember(id: number): void {
    if (this.usedIds.size >= MAX_REMEMBERED_IDS) this.usedIds.clear();
    this.usedIds.add(id);
  }

  private unroute(group: Group): void {
    if (group.id === 0) return;
    const others = this.byId.get(group.id)?.filter((other) => other !== group) ?? [];
    if (others.length > 0) this.byId.set(group.id, others);
    else this.byId.delete(group.id);
    this.remember(group.id);
  }

  private remove(group: Group): void {
    group.retire();
    this.unroute(group);
    this.byKey.delete(group.spec.key);
    if (group.spec.name !== undefined) return;
    this.aliases.delete(group.alias);
    void this.removeOnController(group.alias);
  }

  private claimAlias(): string {
    let slot = 0;
    while (this.aliases.has(this.prefix + String(slot))) slot++;
    const alias = this.prefix + String(slot);
    this.aliases.add(alias);
    // A group left under this alias would keep its old paths and divider.
    void this.removeOnController(alias);
    return alias;
  }

  private async sweep(): Promise<void> {
    for (let slot = 0, misses = 0; misses < SWEEP_MISSES && slot < MAX_REMEMBERED_IDS; slot++) {
      const alias = this.prefix + String(slot);
      if (!this.aliases.has(alias)) misses = (await this.removeOnController(alias)) ? 0 : misses + 1;
    }
  }

  private removeOnController(alias: string): Promise<boolean> {
    const request = { type: 'RemoveGroupMsg', body: { alias } } as const;
    return this.connection.scheduler.group({ request, action: () => 'remove a group', background: true }).then(
      (reply) => reply.body.status === Status.OK,
      () => false,
    );
  }
}
