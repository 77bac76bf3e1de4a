import { byteLength } from '../protocol/decode-value';
import { Status } from '../protocol/enums';
import { McxError, statusError, toMcxError } from '../protocol/errors';
import type { ParameterInfo, ParameterReading, Reply } from '../protocol/messages';
import { quote } from '../support/text';
import { expectReply, MAX_PENDING_REQUESTS, type Requests } from './requests';

export const MAX_WAITING_READS = 200_000;
/** With paths of at most 1 KiB, a list this long stays under the request limit. */
const MAX_LIST_PATHS = 512;
const MAX_LIST_REPLY_BYTES = 512 * 1024;

export interface Read {
  readonly info: ParameterInfo;
  /** Called exactly once. It must not throw. */
  settle(result: ParameterReading | McxError): void;
}

const reading = (read: Read): string => `read ${quote(read.info.path)}`;

function deliver(read: Read, result: ParameterReading): void {
  read.settle(result.status === Status.OK ? result : statusError(result.status, reading(read)));
}

/** Sends a lone read at once, and merges those that follow while it is under way into list requests. */
export class Reads {
  private waiting: Read[] = [];
  private unsettled = 0;
  private writes = 0;

  constructor(private readonly requests: Requests) {}

  add(reads: readonly Read[]): void {
    if (this.unsettled + reads.length > MAX_WAITING_READS) {
      throw new McxError(
        'BUSY',
        `Cannot read: more than ${MAX_WAITING_READS} values would be waiting for the controller.`,
      );
    }
    const idle = this.unsettled === 0;
    this.unsettled += reads.length;
    if (!idle && this.waiting.length === 0) setImmediate(() => this.flush());
    for (const read of reads) this.waiting.push(read);
    if (idle) this.flush();
  }

  /** Reads made before a write must reach the controller before it. */
  beforeWrite(): void {
    this.flush();
    this.writes++;
  }

  flush(): void {
    const { waiting } = this;
    if (waiting.length === 0) return;
    this.waiting = [];
    let list: Read[] = [];
    let bytes = 0;
    for (const read of waiting) {
      list.push(read);
      bytes += byteLength(read.info);
      if (list.length < MAX_LIST_PATHS && bytes < MAX_LIST_REPLY_BYTES) continue;
      this.send(list);
      [list, bytes] = [[], 0];
    }
    if (list.length > 0) this.send(list);
  }

  /** Half of the queue is left for writes. */
  private hasRoomFor(reads: readonly Read[]): boolean {
    return this.requests.room - reads.length >= MAX_PENDING_REQUESTS / 2;
  }

  private send(reads: readonly Read[]): void {
    const only = reads.length === 1 ? reads[0] : undefined;
    const action = (): string => (only ? reading(only) : `read ${reads.length} parameters`);
    const writesBefore = this.writes;
    const request = only
      ? ({ type: 'GetParameterMsg', body: { path: only.info.path } } as const)
      : ({ type: 'GetParameterListMsg', body: { params: reads.map(({ info }) => ({ path: info.path })) } } as const);

    const fail = (error: unknown): void => {
      this.unsettled -= reads.length;
      for (const read of reads) read.settle(toMcxError(error));
    };
    this.requests.send({ request, action }).then((reply) => {
      const results = resultsOf(reply);
      if (results.length === reads.length) {
        this.unsettled -= reads.length;
        results.forEach((result, index) => deliver(reads[index] as Read, result));
      } else if (
        !only &&
        this.writes === writesBefore &&
        this.hasRoomFor(reads) &&
        reply.body.status !== Status.USER_NOT_LOGGED_IN
      ) {
        // One path may have spoilt the list. Asking again one by one is only right while no write has gone between.
        for (const read of reads) this.send([read]);
      } else {
        fail(mismatch(reply, action));
      }
    }, fail);
  }
}

function resultsOf(reply: Reply): readonly ParameterReading[] {
  if (reply.type === 'ParameterMsg') return [reply.body];
  return reply.type === 'ParameterListMsg' ? reply.body.params : [];
}

function mismatch(reply: Reply, action: () => string): unknown {
  try {
    const { params } = expectReply(reply, 'ParameterListMsg', action);
    return new McxError(
      'FAILED_TO_DECODE',
      `The controller answered the request to ${action()} with ${params.length} values.`,
    );
  } catch (error) {
    return error;
  }
}
