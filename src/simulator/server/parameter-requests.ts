import { deflateSync } from 'node:zlib';
import { elementCodec, isText } from '../../protocol/elements';
import { Kind, OffsetType, Status } from '../../protocol/enums';
import { encodeEnvelope, withoutId } from '../../protocol/envelope';
import { MAX_REPLY_BYTES } from '../../protocol/limits';
import type { ParameterReading, ParameterWrite, Reply } from '../../protocol/messages';
import type { ParameterTree } from '../../protocol/tree';
import type { Parameter } from '../parameter';
import type { ParameterStore } from '../parameter-store';
import { mayWrite, visibleTree } from './permissions';

const NO_BYTES = Buffer.alloc(0);

interface CheckedWrite {
  parameter: Parameter;
  bytes: Buffer;
  at: number;
}

/** Where a write lands and what it writes, or undefined where it does not fit. */
function place(parameter: Parameter, { offset, value }: ParameterWrite): CheckedWrite | undefined {
  const { info } = parameter;
  const unit = { [OffsetType.OFFSET_ELEMENTS]: info.dataSize, [OffsetType.OFFSET_BYTES]: 1 }[offset?.type ?? 1];
  if (offset?.type === OffsetType.OFFSET_BITS) return placeBits(parameter, offset.offset, offset.length, value);
  if (unit === undefined) return undefined;

  const at = (offset?.offset ?? 0) * unit;
  let bytes = offset?.length ? value.subarray(0, offset.length * unit) : value;
  // A text that fills the parameter exactly has no room for its NUL, and needs none.
  if (isText(info.dataType) && bytes.at(-1) === 0 && at + bytes.length === parameter.bytes.length + 1)
    bytes = bytes.subarray(0, -1);
  const whole = !elementCodec(info.dataType) || bytes.length % unit === 0;
  const empty = bytes.length === 0 && !isText(info.dataType);
  return whole && !empty && at + bytes.length <= parameter.bytes.length ? { parameter, bytes, at } : undefined;
}

function placeBits(parameter: Parameter, first: number, count: number, value: Buffer): CheckedWrite | undefined {
  if (count === 0 || count > value.length * 8 || first + count > parameter.bytes.length * 8) return undefined;
  const at = first >> 3;
  const bytes = Buffer.from(parameter.bytes.subarray(at, (first + count + 7) >> 3));
  for (let index = 0; index < count; index++) {
    const bit = (value.readUInt8(index >> 3) >> (index & 7)) & 1;
    const target = (first & 7) + index;
    bytes[target >> 3] = (bytes.readUInt8(target >> 3) & ~(1 << (target & 7))) | (bit << (target & 7));
  }
  return { parameter, bytes, at };
}

/** Reads and writes the tree on behalf of one user group. A number in place of a result is a failure code. */
export class ParameterRequests {
  constructor(
    private readonly store: ParameterStore,
    private readonly group: number,
  ) {}

  get tree(): ParameterTree {
    return visibleTree(this.store.tree, this.group);
  }

  treeReply(): Reply {
    const { entries, hash } = this.tree;
    return { type: 'ParameterTreeMsg', body: { params: entries, hash, status: Status.OK } };
  }

  compressedTreeReply(): Reply {
    const plain = withoutId(encodeEnvelope(0, this.treeReply()));
    const body = { compressed: deflateSync(plain, { level: 1 }), uncompressedSize: plain.length, hash: this.tree.hash };
    return { type: 'CompressedParameterTreeMsg', body: { ...body, status: Status.OK } };
  }

  readable(path: string): Parameter | number {
    const parameter = this.store.get(path);
    if (!parameter) return Status.WRONG_PARAMETER_PATH;
    return this.tree.leaves.has(path) ? parameter : Status.PERMISSION_DENIED;
  }

  get(path: string): ParameterReading {
    const parameter = this.readable(path);
    if (typeof parameter === 'number') return { value: NO_BYTES, status: parameter };
    return { value: parameter.bytesInUse(), info: parameter.info, status: Status.OK };
  }

  getList(paths: readonly { path: string }[]): Reply {
    const params = paths.map(({ path }) => this.get(path));
    const fits = params.reduce((bytes, { value }) => bytes + value.length, 0) < MAX_REPLY_BYTES / 2;
    return {
      type: 'ParameterListMsg',
      body: fits ? { params, status: Status.OK } : { params: [], status: Status.FAILED },
    };
  }

  /** All of the list or none of it. */
  set(writes: readonly ParameterWrite[]): number {
    const checked: CheckedWrite[] = [];
    for (const write of writes) {
      const result = this.check(write);
      if (typeof result === 'number') return result;
      if (result.parameter.info.paramType === Kind.OUTPUT) return Status.PERMISSION_DENIED;
      checked.push(result);
    }
    for (const { parameter, bytes, at } of checked) parameter.write(bytes, at);
    return Status.OK;
  }

  /** Without `activate` it ends the force. */
  overwrite(write: ParameterWrite, activate: boolean): number {
    const result = this.check(write);
    if (typeof result === 'number') return result;
    if (activate) result.parameter.overwrite(result.bytes, result.at);
    else result.parameter.release();
    return Status.OK;
  }

  release(path: string): number {
    const parameter = this.writable(path);
    if (typeof parameter === 'number') return parameter;
    parameter.release();
    return Status.OK;
  }

  writable(path: string): Parameter | number {
    const parameter = this.readable(path);
    return typeof parameter === 'number' || mayWrite(this.group, parameter.info) ? parameter : Status.PERMISSION_DENIED;
  }

  private check(write: ParameterWrite): CheckedWrite | number {
    const parameter = this.writable(write.path);
    return typeof parameter === 'number' ? parameter : (place(parameter, write) ?? Status.FAILED);
  }
}
