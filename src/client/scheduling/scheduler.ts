import { McxError, statusError, toMcxError, type ErrorCode } from '../../protocol/errors';
import { statusOf, type ParameterInfo, type Reply } from '../../protocol/messages';
import { every, type Clock, type Timer } from '../../support/clock';
import type { Call, Requests } from '../requests';
import { setCall, type WritePlan } from '../writes';
import { Acceptance } from './acceptance';
import { Read, Reads, type ReadResult } from './reads';
import { Stragglers } from './stragglers';
import { overwritten, Write, type WriteOptions } from './write';

export const MAX_WAITING_WRITES = 3000;
const MAX_WAITING_BYTES = 8 * 1024 * 1024;
const MAX_WAITING_READS = 200_000;
const MAX_LIST_SETS = 512;
const MAX_LIST_BYTES = 256 * 1024;
const MIN_OVERLOAD_MS = 250;
const OVERLOAD_REPLIES = 3;
/** A little under the default timeout, so that a write made just after the failure still gets its turn. */
const LATE_REPLY_MS = 1800;
const REVIEW_MS = 20;
const SILENT = 'the controller has stopped answering';

interface Entry<Job extends Read | Write = Read | Write> {
  readonly job: Job;
  since: number;
  deadline: number;
}

const isWrite = (entry: Entry): entry is Entry<Write> => entry.job instanceof Write;

/**
 * A controller may serve requests side by side, and none can be taken back. So they wait here, in one line in the order
 * in which they were made, where they can still be merged, overtaken by a stop, or failed unsent.
 */
export class Scheduler {
  private line: Entry[] = [];
  private readonly unsettled = { writes: 0, bytes: 0, reads: 0 };
  private readonly reads: Reads;
  private readonly stragglers: Stragglers;
  private readonly acceptance = new Acceptance();
  private writing = false;
  private saving = false;
  private groupRequests: Promise<unknown> = Promise.resolve();
  private computations: Promise<unknown> = Promise.resolve();
  private reviews: Timer | undefined;
  private readonly timedOut = (): (() => void) => this.stragglers.add(LATE_REPLY_MS);

  constructor(
    private readonly requests: Requests,
    private readonly clock: Clock,
    private readonly timeoutMs: number,
    /** The link has probably gone silent, so a write that is handed to it could arrive at any later time. */
    private readonly silent: () => boolean,
  ) {
    this.reads = new Reads(requests, () => this.advance());
    this.stragglers = new Stragglers(requests, clock, () => this.advance());
  }

  /** The reading of each parameter, or its own error. */
  read(infos: readonly ParameterInfo[]): Promise<ReadResult[]> {
    return new Promise((resolve) => {
      const { unsettled } = this;
      if (unsettled.reads + infos.length > MAX_WAITING_READS) {
        throw new McxError('BUSY', `Cannot read: over ${MAX_WAITING_READS} values would wait for the controller.`);
      }
      unsettled.reads += infos.length;
      const job = new Read(infos, (results) => {
        unsettled.reads -= infos.length;
        resolve(results);
      });
      if (job.settled) resolve([]);
      else if (this.writing || this.line.length > 0) {
        const since = this.clock.now();
        this.join({ job, since, deadline: since + this.timeoutMs });
      } else {
        this.reads.add(job);
        this.reads.sendNext();
      }
    });
  }

  /** Its timeout counts from `madeAt`, since it may have waited for the first connection. */
  write(plan: WritePlan, options: WriteOptions, madeAt: number): Promise<void> {
    return new Promise((resolve, reject) => {
      const { unsettled } = this;
      const room = options.stop ? 2 : 1;
      const full = unsettled.writes >= room * MAX_WAITING_WRITES || unsettled.bytes >= room * MAX_WAITING_BYTES;
      unsettled.writes++;
      unsettled.bytes += plan.bytes;
      const job = new Write(plan, options, (error) => {
        unsettled.writes--;
        unsettled.bytes -= plan.bytes;
        if (error) reject(error);
        else resolve();
      });
      const since = this.clock.now();
      const entry = { job, since, deadline: madeAt + (plan.calls[0].timeoutMs ?? this.timeoutMs) };
      if (job.abandoned) job.drop('NOT_CONNECTED', 'its node has closed');
      else if (this.silent()) job.drop('NOT_CONNECTED', SILENT);
      else if (full) job.drop('BUSY', `${MAX_WAITING_WRITES} writes or 8 MiB already wait for the controller`);
      else if (job.stop) this.putFirst(entry);
      else this.join(entry);
    });
  }

  /** Group requests keep their order among themselves, and have nothing to do with reads and writes. */
  group(call: Call): Promise<Reply> {
    const reply = this.groupRequests.then(() => this.requests.send(call));
    this.groupRequests = reply.catch(() => undefined);
    return reply;
  }

  /** Computations go one at a time, so that they build no queue in front of a stop over there. */
  compute(call: Call): Promise<Reply> {
    const deadline = this.clock.now() + this.timeoutMs;
    const reply = this.computations.then(() => {
      if (this.clock.now() < deadline) return this.requests.send(call);
      throw new McxError('BUSY', `Cannot ${call.action()}: it waited for the controller until its timeout.`);
    });
    this.computations = reply.catch(() => undefined);
    return reply;
  }

  /** Fails the reads and writes that wait. Resolves once all else has been answered. */
  async end(reason: string): Promise<void> {
    const error = new McxError('NOT_CONNECTED', `Cannot read: ${reason}.`);
    this.dropWrites('NOT_CONNECTED', reason, () => true);
    for (const { job } of this.line.splice(0)) if (job instanceof Read) job.fail(error);
    this.reads.failWaiting(error);
    this.advance();
    await this.groupRequests;
    await this.requests.idle();
  }

  /** Behind others, it changes nothing about what may go now. */
  private join(entry: Entry): void {
    if (this.line.push(entry) === 1) this.advance();
  }

  private putFirst(entry: Entry<Write>): void {
    this.dropWrites('BUSY', 'a stop took its place', ({ job }) => !job.stop && job.couldUndo(entry.job));
    this.line.splice(this.line.findLastIndex((each) => isWrite(each) && each.job.stop) + 1, 0, entry);
    this.advance();
  }

  private dropWrites(code: ErrorCode, reason: string, test: (entry: Entry<Write>) => boolean): void {
    this.line = this.line.filter((entry) => {
      if (!isWrite(entry) || !test(entry)) return true;
      entry.job.drop(code, reason);
      return false;
    });
  }

  private get overloadMs(): number {
    return Math.max(MIN_OVERLOAD_MS, OVERLOAD_REPLIES * this.requests.replyMs);
  }

  /** Fails the writes that nobody wants any more, or that would come too late. */
  private weed(): void {
    const now = this.clock.now();
    this.dropWrites('NOT_CONNECTED', 'its node has closed', ({ job }) => job.abandoned);
    this.dropWrites(
      'BUSY',
      'it waited for the controller until its timeout',
      ({ job, deadline }) => !job.patient && now >= deadline,
    );
    const old = now - this.overloadMs;
    const writes = this.line.filter(isWrite);
    if (!writes.some(({ since }) => since <= old)) return;
    const replaced = overwritten(writes.map(({ job }) => job));
    const behind = 'the controller is behind, and a newer value took its place';
    this.dropWrites(
      'BUSY',
      behind,
      ({ job, since }) => !job.begun && !job.patient && since <= old && replaced.has(job),
    );
  }

  private review(): void {
    this.weed();
    this.advance();
    if (this.line.length > 0) this.stragglers.tryToPass();
    const now = this.clock.now();
    this.line = this.line.filter(({ job, deadline }) => {
      if (job instanceof Write || now < deadline) return true;
      job.fail(new McxError('TIMEOUT', `Cannot read: the writes before it took over ${this.timeoutMs} ms.`));
      return false;
    });
  }

  /** Sends whatever may go now. */
  private advance(): void {
    while (!this.writing && this.line.length > 0) {
      const readsAhead = this.line.findIndex(isWrite);
      for (const { job } of this.line.splice(0, readsAhead < 0 ? Infinity : readsAhead)) this.reads.add(job as Read);
      const next = this.line[0] as Entry<Write> | undefined;
      if (!next || !this.mayGo(next.job)) break;
      const now = this.clock.now();
      if (next.job.abandoned || now >= next.deadline || now - next.since >= MIN_OVERLOAD_MS) this.weed();
      if (this.silent()) this.dropWrites('NOT_CONNECTED', SILENT, () => true);
      if (this.line[0] === next) void this.send(next, this.takeCompanions(next.job, now));
    }
    this.reads.sendNext();

    if (this.line.length > 0) this.reviews ??= every(this.clock, REVIEW_MS, () => this.review());
    else {
      this.reviews?.cancel();
      this.reviews = undefined;
    }
  }

  private mayGo(write: Write): boolean {
    if (write.stop) return true;
    const { kind } = write.plan;
    if (this.stragglers.any || (this.saving && (kind === 'save' || kind === 'load'))) return false;
    return this.reads.idle || !write.touches(this.reads);
  }

  /** Takes out of the line the sets that can share a list with its first write. None passes a read of its parameter. */
  private takeCompanions(first: Write, now: number): Write[] {
    if (this.line.length === 1 || !this.acceptance.expected(first.plan)) return [];
    const companions = new Set<Read | Write>();
    const touched = new Set(first.infos);
    let { bytes } = first.plan;
    for (const { job, deadline } of this.line) {
      if (job instanceof Write && job !== first) {
        bytes += job.plan.bytes;
        const fits = bytes <= MAX_LIST_BYTES && companions.size < MAX_LIST_SETS && job.stop === first.stop;
        const ready = !job.abandoned && now < deadline && !job.touches(touched) && this.mayGo(job);
        if (!fits || !ready || !this.acceptance.expected(job.plan)) break;
        companions.add(job);
      }
      for (const info of job.infos) touched.add(info);
    }
    if (companions.size > 0) this.line = this.line.filter(({ job }) => !companions.has(job));
    return [...companions] as Write[];
  }

  private renewBulk(): void {
    const since = this.clock.now();
    for (const entry of this.line) {
      if (isWrite(entry) && entry.job.bulk) [entry.since, entry.deadline] = [since, since + this.timeoutMs];
    }
  }

  private async send(entry: Entry<Write>, companions: readonly Write[]): Promise<void> {
    const first = entry.job;
    const writes = [first, ...companions];
    const own = writes.map((write) => write.takeCall());
    // A write of several requests keeps its place until the last has gone, and each has a timeout's wait.
    if (first.allSent) this.line.shift();
    else entry.deadline = this.clock.now() + this.timeoutMs;
    if (first.bulk) this.renewBulk();
    const call = companions.length > 0 ? setCall(writes.flatMap(({ plan }) => plan.params)) : (own[0] as Call);
    // A save changes no parameter and may take seconds, so it is not in the way as a write is.
    const flag = first.plan.kind === 'save' ? 'saving' : 'writing';
    const saved = flag === 'saving' ? this.stragglers.add(0) : undefined;
    this[flag] = true;
    let outcome: Reply | McxError;
    try {
      outcome = await this.requests.send(call, this.timedOut);
    } catch (error) {
      outcome = toMcxError(error);
    }
    writes.forEach((write, index) => {
      if (!(outcome instanceof McxError)) this.acceptance.learn(write.plan, outcome.body.status === 0);
      write.answered(errorOf(outcome, own[index] as Call, companions.length));
    });
    this[flag] = false;
    saved?.();
    this.advance();
  }
}

function errorOf(outcome: Reply | McxError, own: Call, companions: number): McxError | undefined {
  if (outcome instanceof McxError) return outcome;
  if (outcome.body.status === 0) return undefined;
  if (companions === 0) return statusError(statusOf(outcome), own.action());
  const { message } = statusError(statusOf(outcome), `${own.action()} in one list with ${companions} more`);
  return new McxError('OUTCOME_UNKNOWN', `${message} Any of them may have been set, and none is sent again.`);
}
