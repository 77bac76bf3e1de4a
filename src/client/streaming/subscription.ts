import { byteLength } from '../../protocol/decode-value';
import { elementCodec } from '../../protocol/elements';
import { McxError } from '../../protocol/errors';
import { MAX_DIVIDER, MAX_NAME_BYTES } from '../../protocol/limits';
import type { ParameterTree, Target } from '../../protocol/tree';
import type { Clock } from '../../support/clock';
import { quote } from '../../support/text';
import { Binding, GROUP_FAILURE, tooLargeForFrame, type BindingListener } from './binding';
import { GapCounter } from './gaps';
import type { Group } from './group';
import { fitsFrame, MAX_EXACT_OPAQUE } from './group-plan';
import type { Sample, SampleLayout } from './sample';

/** Leaves room for the "-2" that names a large group's further parts. */
const MAX_GROUP_NAME_BYTES = MAX_NAME_BYTES - 4;

export interface SubscriptionOptions {
  /** A string that names one leaf gives samples marked `single`. */
  paths: string | readonly string[];
  divider: number;
  /** The name of a group that is shared with other clients. */
  group?: string;
  /** Shares its group with nobody, so that its comings and goings leave the others' groups alone. */
  exclusive?: boolean;
}

export interface SubscriptionListener {
  sample(sample: Sample): void;
  /** Each problem is told once. The paths that it does not concern go on streaming. `subject` is a path, or `GROUP_FAILURE`. */
  problem(error: McxError, subject: string): void;
  /** How many problems there are now. */
  troubled?(count: number): void;
  /** The paths were looked up, as they are at the start and on each new connection. */
  resolved?(targets: readonly Target[]): void;
}

/** A set of paths that streams until it is closed. It moves between groups without losing or repeating a frame. */
export class Subscription implements BindingListener {
  targets: Target[] = [];
  /** Asking for the last place has not worked, since a controller may order a group's members as it likes. */
  opaqueAlone = false;

  private readonly gaps: GapCounter;
  private single = false;
  private current: Binding | undefined;
  private next: Binding | undefined;
  private told = new Set<string>();
  private toldBefore = new Set<string>();
  private toldOfPadding = false;

  /** `replan` asks the owner to bring the controller's groups in line with what the subscriptions now need. */
  constructor(
    readonly options: SubscriptionOptions,
    private readonly listener: SubscriptionListener,
    private readonly owner: { replan(): void; remove(subscription: Subscription): void },
    private readonly clock: Clock,
  ) {
    const { divider, group = '' } = options;
    if (!Number.isInteger(divider) || divider < 1 || divider > MAX_DIVIDER) {
      throw new McxError('INVALID_VALUE', `The divider must be a whole number from 1 to ${MAX_DIVIDER}.`);
    }
    if (Buffer.byteLength(group) > MAX_GROUP_NAME_BYTES) {
      throw new McxError('INVALID_VALUE', `A group's name may have at most ${MAX_GROUP_NAME_BYTES} bytes.`);
    }
    this.gaps = new GapCounter(divider);
  }

  /** Milliseconds between frames, as far as it is known. */
  get period(): number {
    return this.gaps.period ?? this.options.divider;
  }

  close(): void {
    this.unbind();
    this.owner.remove(this);
  }

  /** Looks the paths up in the tree of a new connection. */
  resolve(tree: ParameterTree): void {
    const { paths, group } = this.options;
    const problems = new Map<string, McxError>();
    const found = tree.expandAll([paths].flat(), (selector, error) => problems.set(selector, error));
    this.single = found.length === 1 && found[0]?.key === paths;
    this.targets = found.filter((target) => {
      // Alone in a private group, text and opaque data take only their true length, which the frames will show.
      const mayFit = fitsFrame(target.info) || (!group && !elementCodec(target.info.dataType));
      if (!mayFit) problems.set(target.key, tooLargeForFrame(target));
      return mayFit;
    });
    [this.toldBefore, this.told] = [this.told, new Set()];
    this.listener.troubled?.(0);
    for (const [selector, error] of problems) this.problem(selector, error);
    this.listener.resolved?.(this.targets);
  }

  /** The old groups go on serving until the new ones deliver. */
  moveTo(groups: readonly Group[]): void {
    if (this.next?.uses(groups)) return;
    this.next?.release();
    const stays = this.current?.uses(groups) ?? groups.length === 0;
    this.next = stays ? undefined : new Binding(groups, this.targets, this.single, this);
  }

  disconnected(): void {
    this.unbind();
    this.gaps.interrupted();
  }

  complete(binding: Binding, layout: SampleLayout, timestamp: number, views: DataView[]): void {
    if (binding === this.next) {
      const moved = this.current !== undefined;
      this.current?.release();
      [this.current, this.next] = [binding, undefined];
      if (moved) this.owner.replan();
      // Both groups were published in the same cycle.
      if (moved && timestamp <= (this.gaps.last ?? -Infinity)) return;
    }
    if (this.told.size > 0 && !this.next && this.told.delete(GROUP_FAILURE)) this.listener.troubled?.(this.told.size);
    this.listener.sample({ timestamp, missed: this.gaps.missedBefore(timestamp, this.clock.now()), layout, views });
  }

  problem(subject: string, error: McxError): void {
    const known = this.told.has(subject) || this.toldBefore.has(subject);
    this.told.add(subject);
    this.listener.troubled?.(this.told.size);
    if (!known) this.listener.problem(error, subject);
  }

  /** Leaves the value out until the next connection, so that the others stream. */
  cutShort(target: Target): void {
    this.unbind();
    this.targets = this.targets.filter((other) => other !== target);
    this.owner.replan();
    this.problem(target.key, tooLargeForFrame(target));
  }

  /** Where no other plan helps, the value goes on streaming, so this is told but not counted among the problems. */
  acceptPadded(target: Target): boolean {
    if (!this.options.group && !this.opaqueAlone) {
      this.opaqueAlone = true;
      this.owner.replan();
      return false;
    }
    if (!this.toldOfPadding) this.tellOfPadding(target);
    return true;
  }

  private tellOfPadding({ key, info }: Target): void {
    this.toldOfPadding = true;
    const { group } = this.options;
    const advice = group
      ? `Subscribe to it without the named group ${quote(group)}`
      : `Subscribe to at most ${MAX_EXACT_OPAQUE} opaque values in one list`;
    this.listener.problem(
      new McxError(
        'INVALID_VALUE',
        `${quote(key)} comes at its full size of ${byteLength(info)} bytes, since only a group's last member has a true length. ${advice}.`,
      ),
      key,
    );
  }

  private unbind(): void {
    this.current?.release();
    this.next?.release();
    this.current = this.next = undefined;
  }
}
