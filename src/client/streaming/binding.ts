import { byteLength } from '../../protocol/decode-value';
import { elementCodec, isOpaque } from '../../protocol/elements';
import { Status } from '../../protocol/enums';
import { McxError, statusError } from '../../protocol/errors';
import { fieldOf, type Frame } from '../../protocol/frames';
import { MAX_FRAME_BYTES } from '../../protocol/limits';
import type { GroupMember } from '../../protocol/messages';
import type { Target } from '../../protocol/tree';
import { quote } from '../../support/text';
import type { Group, GroupListener } from './group';
import { SampleLayout, type Column } from './sample';

/** Rounds without a common timestamp, after which the groups are taken to be out of phase for good. */
const ROUNDS_UNTIL_UNALIGNED = 3;
/** So many bytes and rounds without one whole sample show that some group never gets through. */
const STARVED_BYTES = 16 * MAX_FRAME_BYTES;
const STARVED_ROUNDS = 4;

/** The subject of a problem that concerns a whole group rather than one path. */
export const GROUP_FAILURE = '\0group';

export interface BindingListener {
  complete(binding: Binding, layout: SampleLayout, timestamp: number, views: DataView[]): void;
  problem(subject: string, error: McxError): void;
  /** The value reaches past the end of a frame. */
  cutShort(target: Target): void;
  /** The opaque value is not its group's last member, so frames do not tell its length. False: use none of them. */
  acceptPadded(target: Target): boolean;
}

export function tooLargeForFrame({ key, info }: Target): McxError {
  return new McxError(
    'INVALID_VALUE',
    `Cannot stream ${quote(key)}: with its ${byteLength(info)} bytes, the group's frame would pass the limit of 1 MiB. Read it with a get.`,
  );
}

function holds({ info }: GroupMember, { range }: Target): boolean {
  return !range || (elementCodec(info.dataType) !== undefined && range.start + range.length <= info.numberOfElements);
}

/** Ties a subscription to particular groups, and joins their frames where there are several. */
export class Binding {
  private readonly listeners: GroupListener[];
  private layout: SampleLayout | undefined;
  private latest: (Frame | undefined)[];
  /** By part: text or opaque data whose declared size reaches past a frame's end, though its true one may not. */
  private overlong = new Map<number, Target>();
  private everAligned = false;
  private unalignedRounds = 0;
  private unjoinedBytes = 0;

  constructor(
    readonly groups: readonly Group[],
    private readonly targets: readonly Target[],
    private readonly single: boolean,
    private readonly listener: BindingListener,
  ) {
    this.latest = groups.map(() => undefined);
    this.listeners = groups.map((group, part) => {
      const groupListener: GroupListener = {
        layout: () => this.lookUpColumns(),
        frame: (frame) => this.receive(part, frame),
        failed: (error) => listener.problem(GROUP_FAILURE, error),
      };
      group.listeners.add(groupListener);
      return groupListener;
    });
    this.lookUpColumns();
  }

  uses(groups: readonly Group[]): boolean {
    return groups.length === this.groups.length && groups.every((group, part) => group === this.groups[part]);
  }

  release(): void {
    this.listeners.forEach((listener, part) => this.groups[part]?.listeners.delete(listener));
  }

  private lookUpColumns(): void {
    this.layout = undefined;
    this.latest.fill(undefined);
    this.overlong.clear();
    if (this.groups.some((group) => !group.layout)) return;

    const partOf = new Map(this.groups.flatMap((group, part) => group.spec.paths.map((path) => [path, part] as const)));
    const columns: Column[] = [];
    for (const target of this.targets) {
      const { key, info } = target;
      const part = partOf.get(info.path) ?? 0;
      const layout = this.groups[part]?.layout;
      const member = layout?.members.get(info.path);
      if (layout && member && holds(member, target)) {
        const field = fieldOf(member, target);
        columns.push({ key, part, field });
        if (field.at + field.count * field.elementSize > MAX_FRAME_BYTES) this.overlong.set(part, target);
        if (isOpaque(field.dataType) && !layout.isLast(member) && !this.listener.acceptPadded(target)) return;
      } else if (layout?.cutOff.has(info.path)) {
        this.listener.problem(key, tooLargeForFrame(target));
      } else {
        const status = this.groups[part]?.refusals.get(info.path) ?? Status.WRONG_PARAMETER_PATH;
        this.listener.problem(key, statusError(status || Status.FAILED_TO_DECODE, `stream ${quote(key)}`));
      }
    }
    if (columns.length > 0) this.layout = new SampleLayout(columns, this.single);
  }

  private receive(part: number, frame: Frame): void {
    const { layout, latest } = this;
    if (!layout) return;
    const cut = frame.view.byteLength >= MAX_FRAME_BYTES && this.overlong.get(part);
    if (cut) {
      this.listener.cutShort(cut);
      return;
    }
    if (latest.length === 1) {
      this.listener.complete(this, layout, frame.timestamp, [frame.view]);
      return;
    }

    latest[part] = frame;
    this.countUnjoined(frame);
    if (part === 0) this.unalignedRounds++;
    if (latest.every((each) => each?.timestamp === frame.timestamp)) this.everAligned = true;
    else if (this.everAligned || this.unalignedRounds <= ROUNDS_UNTIL_UNALIGNED || latest.includes(undefined)) return;
    const views = latest.map((each) => (each as Frame).view);
    latest.fill(undefined);
    this.unjoinedBytes = 0;
    this.listener.complete(this, layout, frame.timestamp, views);
  }

  /** A publisher drops what its socket cannot take, which may be the same groups in every cycle. */
  private countUnjoined({ view }: Frame): void {
    const parts = this.groups.length;
    this.unjoinedBytes += view.byteLength;
    if (this.unjoinedBytes < Math.max(STARVED_BYTES, STARVED_ROUNDS * parts * view.byteLength)) return;
    this.unjoinedBytes = 0;
    const message = `These values take ${parts} frames of up to 1 MiB each, and the frames of one cycle do not all arrive. Subscribe to less data, or read it with a get.`;
    this.listener.problem(GROUP_FAILURE, new McxError('BUSY', message));
  }
}
