import { byteLength, decodeValue } from '../protocol/decode-value';
import { elementCodec, isText, viewOf, type ElementCodec, type Value } from '../protocol/elements';
import { encodeValue } from '../protocol/encode-value';
import { DataType, Flag, Kind } from '../protocol/enums';
import type { ParameterInfo } from '../protocol/messages';

/** A parameter as a module sees it. */
export interface ParameterHandle {
  readonly path: string;
  /** Reading gives a copy, so assign a whole array, or use `set`. A value that does not fit the type throws. */
  get value(): Value;
  set value(value: unknown);
  /** Goes up with every write from a client, a link or another module. A watchdog watches this. */
  readonly writeCount: number;
  /** One element as a number; false and true are 0 and 1. */
  get(index?: number): number;
  set(value: number | boolean, index?: number): void;
  /** @internal Opaque data of varying length, of which a read gives no more than was set. */
  setEncoded(bytes: Buffer): void;
}

/** One value in the tree. A force lies over the parameter's own value, which goes on changing underneath. */
export class Parameter implements ParameterHandle {
  /** The own value. */
  readonly bytes: Buffer;
  writeCount = 0;
  usedBytes: number | undefined = undefined;
  /** The forced bytes, and a 1 for each bit that is forced. */
  force: { bytes: Buffer; mask: Uint8Array } | undefined = undefined;
  private readonly codec: ElementCodec | undefined;
  private cachedView: DataView | undefined = undefined;

  constructor(readonly info: ParameterInfo) {
    // From Node's pool, which aligns to 8 bytes: one allocation each would cost far more on a large tree.
    this.bytes = Buffer.allocUnsafe(byteLength(info)).fill(0);
    this.codec = elementCodec(info.dataType);
  }

  get path(): string {
    return this.info.path;
  }

  get view(): DataView {
    return (this.cachedView ??= viewOf(this.bytes));
  }

  /** What clients and links see. Valid until the next change. */
  visible(): Buffer {
    const { force, bytes } = this;
    if (!force) return bytes;
    for (let at = 0; at < bytes.length; at++) {
      const mask = force.mask[at] as number;
      force.bytes[at] = ((force.bytes[at] as number) & mask) | ((bytes[at] as number) & ~mask);
    }
    return force.bytes;
  }

  /** What is visible, at its true length. A controller gives text with no NUL, and the vendor's Rust client counts on that. */
  bytesInUse(): Buffer {
    const bytes = this.visible();
    const end = isText(this.info.dataType) ? bytes.indexOf(0) : this.force ? -1 : (this.usedBytes ?? -1);
    return end < 0 ? bytes : bytes.subarray(0, end);
  }

  get value(): Value {
    return decodeValue(this.info, this.seesForce() ? this.visible() : this.bytes);
  }

  set value(value: unknown) {
    if (typeof value === 'number' && this.info.dataType === DataType.DOUBLE) this.view.setFloat64(0, value, true);
    else this.store(encodeValue(this.info, value));
  }

  get(index = 0): number {
    // An idle simulator does little else than this, and the way through a codec costs several times as much.
    if (index === 0 && this.force === undefined) {
      const { dataType } = this.info;
      if (dataType === DataType.DOUBLE) return this.view.getFloat64(0, true);
      if (dataType === DataType.INT32) return this.view.getInt32(0, true);
      if (dataType === DataType.BOOL) return this.bytes[0] ? 1 : 0;
    }
    const codec = this.codecFor(index);
    return Number(codec.read(this.seesForce() ? viewOf(this.visible()) : this.view, index * codec.size));
  }

  set(value: number | boolean, index = 0): void {
    const codec = this.codecFor(index);
    const plain =
      this.info.dataType === DataType.DOUBLE
        ? typeof value === 'number'
        : this.info.dataType === DataType.BOOL && typeof value === 'boolean';
    if (plain) codec.write(this.view, index * codec.size, Number(value));
    else this.store(encodeValue(this.info, value), index * codec.size);
  }

  setEncoded(bytes: Buffer): void {
    this.usedBytes = bytes.copy(this.bytes.fill(0));
  }

  /** A write from outside the owning module. */
  write(bytes: Buffer, at = 0): void {
    this.store(bytes, at);
    this.writeCount++;
  }

  overwrite(bytes: Buffer, at = 0): void {
    const force = this.beginForce();
    const end = at + bytes.copy(force.bytes, at);
    if (isText(this.info.dataType)) force.bytes.fill(0, end);
    force.mask.fill(0xff, at, isText(this.info.dataType) ? undefined : end);
  }

  /** The other bits of its word go on changing. */
  overwriteBit(index: number, on: boolean): void {
    const { bytes, mask } = this.beginForce();
    const [at, bit] = [index >> 3, 1 << (index & 7)];
    bytes[at] = ((bytes[at] as number) & ~bit) | (on ? bit : 0);
    mask[at] = (mask[at] as number) | bit;
  }

  /** Returns the function that brings back the present force, or the lack of one. */
  rememberForce(): () => void {
    const before = this.force && { bytes: Buffer.from(this.force.bytes), mask: this.force.mask.slice() };
    return () => (before ? void Object.assign(this.beginForce(), before) : this.release());
  }

  release(): void {
    this.force = undefined;
    this.info.flags &= ~Flag.OVERWRITE_IS_ACTIVE;
  }

  private beginForce(): NonNullable<Parameter['force']> {
    this.info.flags |= Flag.OVERWRITE_IS_ACTIVE;
    return (this.force ??= { bytes: Buffer.alloc(this.bytes.length), mask: new Uint8Array(this.bytes.length) });
  }

  private store(bytes: Buffer, at = 0): void {
    const end = at + bytes.copy(this.bytes, at);
    if (isText(this.info.dataType)) this.bytes.fill(0, end);
  }

  /** Forcing an output changes what others see, not what its module computes with. */
  private seesForce(): boolean {
    return this.force !== undefined && this.info.paramType !== Kind.OUTPUT;
  }

  private codecFor(index: number): ElementCodec {
    if (this.codec && index >>> 0 === index && index < this.info.numberOfElements) return this.codec;
    throw new RangeError(`${this.path} has no element ${index}.`);
  }
}
