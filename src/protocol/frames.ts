import { byteLength, readElements, type Range, type Shape } from './decode-value';
import { elementCodec, isText, viewOf, type ReadElement, type Value } from './elements';
import { DataType, Status } from './enums';
import { MAX_FRAME_BYTES } from './limits';
import type { GroupMember } from './messages';
import { fromRaw, valueTypeOf } from './tag-values';
import type { Tag } from './tags';
import type { Target } from './tree';

/** Format 1 has one timestamp for the frame. Format 0, from older controllers, has one before each value. */
export type FrameFormat = 0 | 1;

export const HEAD_BYTES = 4;
export const STAMP_BYTES = 16;
/** In both formats a value starts this far after its member's offset: past the frame's stamp, or past its own. */
export const VALUE_SHIFT = HEAD_BYTES + STAMP_BYTES;

/** One received frame, not yet decoded. */
export interface Frame {
  readonly view: DataView;
  /** Controller time in Unix milliseconds. */
  readonly timestamp: number;
}

export function frameGroupId(bytes: Buffer): number | undefined {
  return bytes.length < HEAD_BYTES ? undefined : bytes.readUIntLE(0, 3);
}

export function writeHead(frame: Buffer, groupId: number, format: FrameFormat): void {
  frame.writeUIntLE(groupId, 0, 3);
  frame[3] = format;
}

export function writeStamp(view: DataView, at: number, unixMicroseconds: number): void {
  const seconds = Math.floor(unixMicroseconds / 1e6);
  view.setUint32(at, seconds >>> 0, true);
  view.setUint32(at + 4, Math.floor(seconds / 2 ** 32), true);
  view.setUint32(at + 8, (unixMicroseconds - seconds * 1e6) * 1000, true);
  view.setUint32(at + 12, 0, true);
}

function readStamp(view: DataView, at: number): number {
  const seconds = view.getUint32(at, true) + view.getUint32(at + 4, true) * 2 ** 32;
  return seconds * 1000 + view.getUint32(at + 8, true) / 1e6;
}

/** Where the publisher puts each value, and the length of the whole frame. */
export function planFrame(
  shapes: readonly Shape[],
  format: FrameFormat,
): { slots: { offset: number; size: number; valueAt: number }[]; length: number } {
  let offset = 0;
  const slots = shapes.map((shape) => {
    const size = byteLength(shape) + (format === 0 ? STAMP_BYTES : 0);
    const slot = { offset, size, valueAt: VALUE_SHIFT + offset };
    offset += size;
    return slot;
  });
  return { slots, length: HEAD_BYTES + offset + (format === 1 ? STAMP_BYTES : 0) };
}

// Doubles are most of what controllers stream. In loops of their own, V8 stores them in the array without boxing each.
function readDoubles(view: DataView, at: number, count: number): number[] {
  const values = new Array<number>(count);
  for (let index = 0; index < count; index++) values[index] = view.getFloat64(at + index * 8, true);
  return values;
}

/** Reads one member, or some of its elements, out of frames. */
export class Field {
  /** In the frame. */
  readonly dataType: number;
  /** Of what `read` gives, which a tag may have converted. */
  readonly valueType: number;
  readonly at: number;
  /** Elements; bytes for text and opaque data. */
  readonly count: number;
  readonly elementSize: number;
  private readonly readElement: ReadElement | undefined;

  constructor(
    protected readonly member: Pick<GroupMember, 'info' | 'offset'>,
    private readonly range?: Range,
  ) {
    const codec = elementCodec(member.info.dataType);
    this.dataType = this.valueType = member.info.dataType;
    this.readElement = codec?.read;
    this.elementSize = codec?.size ?? 1;
    this.at = VALUE_SHIFT + member.offset + (range?.start ?? 0) * this.elementSize;
    this.count = codec ? (range?.length ?? member.info.numberOfElements) : byteLength(member.info);
  }

  get isOneDouble(): boolean {
    return this.dataType === DataType.DOUBLE && this.count === 1 && !this.converts;
  }

  /** Whether `read` gives anything but what the frame holds. */
  get converts(): boolean {
    return false;
  }

  /** One element of an array, counted from this field's first. */
  element(index: number): Field {
    return this.over({ start: (this.range?.start ?? 0) + index, length: 1 });
  }

  /** The value shares no memory with the frame. */
  read(view: DataView): Value {
    const { readElement, at, count } = this;
    if (this.dataType === DataType.DOUBLE)
      return count === 1 ? view.getFloat64(at, true) : readDoubles(view, at, count);
    if (!readElement) return this.readBytes(view);
    if (count === 1) return readElement(view, at);
    return readElements(readElement, view, at, this.elementSize, count);
  }

  readEach(views: readonly DataView[]): Value[] {
    if (!this.isOneDouble) return views.map((view) => this.read(view));
    const { at } = this;
    const values = new Array<number>(views.length);
    for (let index = 0; index < views.length; index++) values[index] = (views[index] as DataView).getFloat64(at, true);
    return values;
  }

  protected over(range: Range): Field {
    return new Field(this.member, range);
  }

  private readBytes(view: DataView): Value {
    const bytes = Buffer.from(view.buffer, view.byteOffset + this.at, Math.min(this.count, view.byteLength - this.at));
    if (!isText(this.dataType)) return Buffer.from(bytes);
    const end = bytes.indexOf(0);
    return bytes.toString('utf8', 0, end < 0 ? bytes.length : end);
  }
}

class TaggedField extends Field {
  override readonly valueType: number;

  constructor(
    member: Pick<GroupMember, 'info' | 'offset'>,
    range: Range | undefined,
    private readonly tag: Tag,
  ) {
    super(member, range);
    this.valueType = valueTypeOf({ info: member.info, tag });
  }

  override get converts(): boolean {
    return true;
  }

  override read(view: DataView): Value {
    return fromRaw(this.tag, super.read(view));
  }

  protected override over(range: Range): Field {
    return new TaggedField(this.member, range, this.tag);
  }
}

export function fieldOf(member: Pick<GroupMember, 'info' | 'offset'>, { range, tag }: Target): Field {
  return tag ? new TaggedField(member, range, tag) : new Field(member, range);
}

/** A group's layout as the controller reported it. Frames that it accepts can be read by its fields without checks. */
export class FrameLayout {
  readonly members = new Map<string, GroupMember>();
  /** The paths that lie past the point where a controller cuts the frame. */
  readonly cutOff = new Set<string>();
  private readonly minLength: number = VALUE_SHIFT;
  private readonly declaredEnd: number = 0;
  private readonly firstOffset: number = 0;

  constructor(members: readonly GroupMember[]) {
    const present = members.filter((member) => member.status === Status.OK);
    for (const member of present) {
      const codec = elementCodec(member.info.dataType);
      const needed = codec ? codec.size * member.info.numberOfElements : 0;
      if (needed > member.size) continue;
      if (VALUE_SHIFT + member.offset + needed > MAX_FRAME_BYTES) {
        this.cutOff.add(member.info.path);
        continue;
      }
      this.members.set(member.info.path, member);
      // Text and opaque data may be cut short, which only the last member can show.
      this.minLength = Math.max(this.minLength, VALUE_SHIFT + member.offset + needed);
    }
    for (const member of present) this.declaredEnd = Math.max(this.declaredEnd, member.offset + member.size);
    this.firstOffset = this.members.values().next().value?.offset ?? 0;
  }

  /** Only the last member can be shorter than its declared size. */
  isLast({ offset, size }: GroupMember): boolean {
    return offset + size === this.declaredEnd;
  }

  /** True when the frame holds more than this layout knows of, as it does once another client has added paths. */
  isOutgrownBy(bytes: Buffer): boolean {
    return bytes.length > this.declaredEnd + (bytes[3] === 0 ? HEAD_BYTES : VALUE_SHIFT);
  }

  /** Undefined for a frame that is too short or of an unknown format. */
  open(bytes: Buffer): Frame | undefined {
    const format = bytes[3];
    if (bytes.length < this.minLength || (format !== 0 && format !== 1)) return undefined;
    const view = viewOf(bytes);
    return { view, timestamp: readStamp(view, HEAD_BYTES + (format === 0 ? this.firstOffset : 0)) };
  }
}
