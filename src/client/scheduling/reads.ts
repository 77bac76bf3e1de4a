import { byteLength } from '../../protocol/decode-value';
import { Status } from '../../protocol/enums';
import { McxError, statusError, toMcxError } from '../../protocol/errors';
import type { ParameterInfo, ParameterReading, Reply } from '../../protocol/messages';
import { quote } from '../../support/text';
import { expectReply, type Requests } from '../requests';

/** With paths of at most 1 KiB, a list this long stays under the request limit. */
const MAX_LIST_PATHS = 512;
const MAX_LIST_REPLY_BYTES = 512 * 1024;

export type ReadResult = ParameterReading | McxError;

/** One caller's read of some parameters. */
export class Read {
  private readonly results: ReadResult[];
  private left: number;

  constructor(
    readonly infos: readonly ParameterInfo[],
    private readonly settle: (results: ReadResult[]) => void,
  ) {
    this.results = new Array<ReadResult>(infos.length);
    this.left = infos.length;
  }

  get settled(): boolean {
    return this.left === 0;
  }

  give(index: number, result: ReadResult): void {
    if (this.settled) return;
    this.results[index] = result;
    if (--this.left === 0) this.settle(this.results);
  }

  /** All that is not yet read fails, so that a large read does not sit out one timeout for each of its lists. */
  fail(error: McxError): void {
    if (this.settled) return;
    this.left = 0;
    this.settle(this.infos.map((_info, index) => this.results[index] ?? error));
  }
}

interface Wanted {
  readonly info: ParameterInfo;
  readonly readers: [Read, number][];
}

const reading = ({ info }: Wanted): string => `read ${quote(info.path)}`;

/** Reads that no write holds back. One request is in flight, and the next asks once for each parameter wanted since. */
export class Reads {
  private readonly wanted = new Map<ParameterInfo, Wanted>();
  private readonly asking = new Set<ParameterInfo>();

  constructor(
    private readonly requests: Requests,
    private readonly answered: () => void,
  ) {}

  add(read: Read): void {
    read.infos.forEach((info, index) => {
      const wanted = this.wanted.get(info);
      if (wanted) wanted.readers.push([read, index]);
      else this.wanted.set(info, { info, readers: [[read, index]] });
    });
  }

  get idle(): boolean {
    return this.asking.size === 0 && this.wanted.size === 0;
  }

  has(info: ParameterInfo): boolean {
    return this.wanted.has(info) || this.asking.has(info);
  }

  sendNext(): void {
    if (this.asking.size > 0 || this.wanted.size === 0) return;
    const list: Wanted[] = [];
    let bytes = 0;
    for (const wanted of this.wanted.values()) {
      this.wanted.delete(wanted.info);
      if (wanted.readers.every(([read]) => read.settled)) continue;
      this.asking.add(wanted.info);
      bytes += byteLength(wanted.info);
      if (list.push(wanted) === MAX_LIST_PATHS || bytes >= MAX_LIST_REPLY_BYTES) break;
    }
    if (list.length === 0) return;
    const finish = (): void => {
      this.asking.clear();
      this.answered();
    };
    this.ask(list).then(finish, (error: unknown) => {
      failAll(list, toMcxError(error));
      finish();
    });
  }

  failWaiting(error: McxError): void {
    failAll(this.wanted.values(), error);
    this.wanted.clear();
  }

  private async ask(list: readonly Wanted[]): Promise<void> {
    const only = list.length === 1 ? list[0] : undefined;
    const action = (): string => (only ? reading(only) : `read ${list.length} parameters`);
    const request = only
      ? ({ type: 'GetParameterMsg', body: { path: only.info.path } } as const)
      : ({ type: 'GetParameterListMsg', body: { params: list.map(({ info }) => ({ path: info.path })) } } as const);
    const reply = await this.requests.send({ request, action });
    const results = resultsOf(reply);
    if (results.length === list.length) {
      results.forEach((result, index) => deliver(list[index] as Wanted, result));
    } else if (only || reply.body.status === Status.USER_NOT_LOGGED_IN) {
      const error = mismatch(reply, action);
      for (const wanted of list) deliver(wanted, error);
    } else {
      // One path may have spoilt the list, and halving finds it.
      await this.ask(list.slice(0, list.length >> 1));
      await this.ask(list.slice(list.length >> 1));
    }
  }
}

function deliver(wanted: Wanted, result: ReadResult): void {
  const refused = !(result instanceof McxError) && result.status !== Status.OK;
  const outcome = refused ? statusError(result.status, reading(wanted)) : result;
  for (const [read, index] of wanted.readers.splice(0)) read.give(index, outcome);
}

function failAll(list: Iterable<Wanted>, error: McxError): void {
  for (const { readers } of list) for (const [read] of readers) read.fail(error);
}

function resultsOf(reply: Reply): readonly ParameterReading[] {
  if (reply.type === 'ParameterMsg') return [reply.body];
  return reply.type === 'ParameterListMsg' ? reply.body.params : [];
}

function mismatch(reply: Reply, action: () => string): McxError {
  try {
    const { params } = expectReply(reply, 'ParameterListMsg', action);
    return new McxError(
      'FAILED_TO_DECODE',
      `The controller answered the request to ${action()} with ${params.length} values.`,
    );
  } catch (error) {
    return toMcxError(error);
  }
}
