import { viewOf } from '../../protocol/elements';
import { Status } from '../../protocol/enums';
import { HEAD_BYTES, planFrame, STAMP_BYTES, writeHead, writeStamp, type FrameFormat } from '../../protocol/frames';
import { MAX_FRAME_BYTES, MAX_GROUP_PATHS } from '../../protocol/limits';
import type { GroupMember, Replies } from '../../protocol/messages';
import type { Channel } from '../../protocol/transport';
import type { Parameter } from '../parameter';

const MAX_GROUPS = 1024;
/** A subscriber that is this far behind loses frames. */
export const MAX_STREAM_BACKLOG_BYTES = 4 * 1024 * 1024;
const MAX_GROUP_ID = 0xffffff;

/** Stands for a client's session. */
export type Owner = object;

interface Group {
  readonly id: number;
  readonly divider: number;
  readonly owners: Set<Owner>;
  parameters: Parameter[];
  plan: ReturnType<typeof planFrame>;
}

/** The groups, and the publish sockets that their frames go to. */
export class Publisher {
  droppedFrames = 0;
  private readonly groups = new Map<string, Group>();
  /** A stream with an owner gets that owner's groups only. One with none gets them all. */
  private readonly streams = new Map<Channel, Owner | undefined>();
  private lastId = 0;

  constructor(private readonly format: FrameFormat) {}

  get aliases(): string[] {
    return [...this.groups.keys()];
  }

  attach(stream: Channel, owner?: Owner): void {
    this.streams.set(stream, owner);
  }

  detach(stream: Channel): void {
    this.streams.delete(stream);
  }

  /** Creates the group, or adds the missing parameters to the end of it. */
  join(owner: Owner, alias: string, divider: number, wanted: readonly Parameter[]): Replies['GroupStatusMsg'] {
    const refuse = (status: number): Replies['GroupStatusMsg'] => ({ id: 0, alias, params: [], status });
    let group = this.groups.get(alias);
    const parameters = [...new Set([...(group?.parameters ?? []), ...wanted])];
    const plan = planFrame(
      parameters.map(({ info }) => info),
      this.format,
    );
    if (parameters.length > MAX_GROUP_PATHS) return refuse(Status.SUB_LIST_IS_FULL);
    if (!group) {
      if (this.groups.size >= MAX_GROUPS) return refuse(Status.GROUP_LIST_IS_FULL);
      this.lastId = (this.lastId % MAX_GROUP_ID) + 1;
      group = { id: this.lastId, divider, owners: new Set(), parameters, plan };
      this.groups.set(alias, group);
    }
    Object.assign(group, { parameters, plan }).owners.add(owner);

    const params = plan.slots.map(({ offset, size }, index): GroupMember => {
      return { index, offset, size, info: (parameters[index] as Parameter).info, status: Status.OK };
    });
    return {
      id: group.id,
      alias,
      params,
      status: divider === group.divider ? Status.OK : Status.FAILED_TO_SET_REQUESTED_FRQ,
    };
  }

  /** For everyone who uses it: the worst that a controller might do. */
  remove(alias: string): boolean {
    return this.groups.delete(alias);
  }

  /** A group goes with the last of its owners. */
  disown(owner: Owner): void {
    for (const [alias, { owners }] of this.groups)
      if (owners.delete(owner) && owners.size === 0) this.groups.delete(alias);
  }

  clear(): void {
    this.groups.clear();
  }

  /** The first cycle after `cycle` in which a frame is due. */
  nextDue(cycle: number): number {
    let next = Infinity;
    if (this.streams.size === 0) return next;
    for (const { divider } of this.groups.values()) next = Math.min(next, cycle + divider - (cycle % divider));
    return next;
  }

  publish(cycle: number, unixMicroseconds: number): void {
    // Decided once a cycle, or the last frames of a large subscription would never get through.
    let behind: Channel[] | undefined;
    for (const group of this.groups.values()) {
      if (cycle % group.divider !== 0) continue;
      behind ??= [...this.streams.keys()].filter(({ backlog }) => backlog > MAX_STREAM_BACKLOG_BYTES);
      let frame: Buffer | undefined;
      for (const [stream, owner] of this.streams) {
        if (owner && !group.owners.has(owner)) continue;
        if (behind.includes(stream)) this.droppedFrames++;
        else stream.send((frame ??= this.buildFrame(group, unixMicroseconds)));
      }
    }
  }

  /** Each member fills its slot, but the last, which ends the frame at its true length. The rest is cut at the limit. */
  private buildFrame({ id, parameters, plan }: Group, unixMicroseconds: number): Buffer {
    // With room for a timestamp that the limit cuts through.
    const frame = Buffer.allocUnsafe(Math.min(plan.length, MAX_FRAME_BYTES + STAMP_BYTES));
    const view = viewOf(frame);
    writeHead(frame, id, this.format);
    if (this.format === 1) writeStamp(view, HEAD_BYTES, unixMicroseconds);
    let end = 0;
    for (let index = 0; index < parameters.length && end < MAX_FRAME_BYTES; index++) {
      const parameter = parameters[index] as Parameter;
      const { valueAt } = plan.slots[index] as Group['plan']['slots'][number];
      if (this.format === 0) writeStamp(view, valueAt - STAMP_BYTES, unixMicroseconds);
      const bytes = index === parameters.length - 1 ? parameter.bytesInUse() : parameter.visible();
      end = valueAt + bytes.length;
      frame.set(end > frame.length ? bytes.subarray(0, frame.length - valueAt) : bytes, valueAt);
    }
    return frame.subarray(0, Math.min(end, MAX_FRAME_BYTES));
  }
}
