import { Status } from '../../protocol/enums';
import { McxError, statusError, toMcxError } from '../../protocol/errors';
import { FrameLayout, type Frame } from '../../protocol/frames';
import { statusOf, type Replies } from '../../protocol/messages';
import { quote } from '../../support/text';
import type { Connection } from '../connection';

const MIN_SILENCE_MS = 1000;
const MAX_PATIENCE = 4;
const MAX_HELD_BYTES = 8 * 1024 * 1024;

export interface GroupSpec {
  /** Equal for equal groups, so that subscribers can share one. */
  readonly key: string;
  /** Present for a named group, which belongs to everyone and is never removed. */
  readonly name?: string;
  readonly divider: number;
  readonly paths: readonly string[];
}

export interface GroupListener {
  /** The layout is known, or has changed. */
  layout(): void;
  frame(frame: Frame): void;
  failed(error: McxError): void;
}

export interface GroupRouter {
  /** Sends frames with this id to the group. True when earlier frames with that id could still be on their way. */
  route(group: Group, id: number): boolean;
}

/** One group on the controller: creates it, checks its frames against its layout, and creates it again if it vanishes. */
export class Group {
  readonly listeners = new Set<GroupListener>();
  layout: FrameLayout | undefined;
  /** The members that the controller would not add, with its reasons. */
  refusals = new Map<string, number>();
  id = 0;

  private creating = false;
  private retired = false;
  private fences = 0;
  private held: Buffer[] = [];
  private heldBytes = 0;
  private toleratedLength = 0;
  private silentMs = 0;
  private patience = 1;
  private unreadable = false;

  constructor(
    readonly spec: GroupSpec,
    readonly alias: string,
    private readonly connection: Connection,
    private readonly router: GroupRouter,
  ) {}

  /** Harmless for a group that exists: the controller then only repeats its layout. */
  create(): void {
    if (this.creating || this.retired) return;
    this.creating = true;
    const { alias } = this;
    const action = (): string => `create the group ${quote(alias)}`;
    const body = { alias, frqDivider: this.spec.divider, paths: this.spec.paths };
    this.connection.scheduler
      .group({ request: { type: 'CreateGroupMsg', body }, action })
      .then((reply) => {
        const status = statusOf(reply);
        if (reply.type !== 'GroupStatusMsg') throw statusError(status, action());
        const succeeded = status === Status.OK || status === Status.FAILED_TO_SET_REQUESTED_FRQ;
        const partly = status === Status.WRONG_PARAMETER_PATH || status === Status.PERMISSION_DENIED;
        if (!succeeded && !(partly && reply.body.id !== 0)) throw statusError(status, action());
        return reply.body;
      })
      .then(
        (created) => this.finish(created),
        (error: unknown) => this.finish(toMcxError(error)),
      );
  }

  receive(bytes: Buffer): void {
    const { layout } = this;
    if (!layout || this.fences > 0) return;
    if (this.held.length > 0 || (layout.isOutgrownBy(bytes) && bytes.length > this.toleratedLength)) {
      // Another client added paths, which may have moved ours. The frames wait until the new layout is known.
      if ((this.heldBytes += bytes.length) <= MAX_HELD_BYTES) this.held.push(bytes);
      this.create();
      return;
    }
    const frame = layout.open(bytes);
    this.unreadable = !frame;
    if (!frame) return;
    this.silentMs = 0;
    this.patience = 1;
    for (const listener of this.listeners) listener.frame(frame);
  }

  /** Called as time passes. Another client may have removed the group, and the controller would not say so. */
  watch(elapsedMs: number): void {
    this.silentMs += elapsedMs;
    if (this.silentMs < Math.max(MIN_SILENCE_MS, 3 * this.spec.divider) * this.patience) return;
    // The first time, a new layout may be all that is needed.
    if (this.unreadable && this.patience > 1) {
      const message = `The frames of the group ${quote(this.alias)} are shorter than its layout, or of an unknown format.`;
      for (const listener of this.listeners) listener.failed(new McxError('FAILED_TO_DECODE', message));
    }
    this.silentMs = 0;
    this.patience = Math.min(this.patience * 2, MAX_PATIENCE);
    this.connection.introduceStream();
    this.create();
  }

  retire(): void {
    this.retired = true;
    this.listeners.clear();
  }

  private finish(outcome: Replies['GroupStatusMsg'] | McxError): void {
    this.creating = false;
    const { held } = this;
    this.held = [];
    this.heldBytes = 0;
    if (this.retired) return;
    if (outcome instanceof McxError) {
      if (held.length > 0) this.layout = undefined;
      const outage = outcome.code === 'NOT_CONNECTED' || this.connection.suspect;
      if (!outage) for (const listener of this.listeners) listener.failed(outcome);
      return;
    }

    const sameGroup = outcome.id === this.id;
    if (!sameGroup && this.router.route(this, outcome.id)) {
      this.fences++;
      this.connection.afterFramesInFlight(() => this.fences--);
    }
    this.id = outcome.id;
    this.layout = new FrameLayout(outcome.params);
    this.refusals = new Map(outcome.params.map((member) => [member.info.path, member.status]));
    // Frames that are still longer than the layout are only padded.
    this.toleratedLength = sameGroup ? held.reduce((longest, bytes) => Math.max(longest, bytes.length), 0) : 0;
    for (const listener of this.listeners) listener.layout();
    if (sameGroup) for (const bytes of held) this.receive(bytes);
  }
}
