import { McxError, type ErrorCode } from '../../protocol/errors';
import type { ParameterInfo } from '../../protocol/messages';
import type { Call } from '../requests';
import { overlap, type WritePlan } from '../writes';

/** Whoever asks for a write. Once it has closed, what it has waiting fails unsent. */
export interface Writer {
  readonly closed: boolean;
}

export function writerUntil(isOver: () => boolean): Writer {
  return {
    get closed() {
      return isOver();
    },
  };
}

export interface WriteOptions {
  writer?: Writer;
  /** It goes ahead of all that waits, and the waiting writes to its elements fail, but for releases. */
  stop?: boolean;
  /** One of many that may take long together. It has waited only since the last such write was sent. */
  bulk?: boolean;
  /** It keeps its place until its writer closes, however long it waits and whatever comes behind it. */
  patient?: boolean;
}

/** Names for the elements that a write changes in one parameter, and for all of that parameter. */
type Place = readonly [elements: string, whole: string];

/** One caller's write, from when it is made until it is settled. Forces and releases take a request for each path. */
export class Write {
  readonly stop: boolean;
  readonly bulk: boolean;
  readonly patient: boolean;
  readonly infos: readonly ParameterInfo[];
  private sent = 0;
  private named: readonly Place[] | undefined;
  private firstError: McxError | undefined;

  constructor(
    readonly plan: WritePlan,
    private readonly options: WriteOptions,
    private readonly settle: (error: McxError | undefined) => void,
  ) {
    this.stop = options.stop ?? false;
    this.bulk = options.bulk ?? false;
    this.patient = options.patient ?? false;
    this.infos = plan.spans.map(({ info }) => info);
  }

  get abandoned(): boolean {
    return this.options.writer?.closed ?? false;
  }

  get begun(): boolean {
    return this.sent > 0;
  }

  get allSent(): boolean {
    return this.sent === this.plan.calls.length;
  }

  get places(): readonly Place[] {
    return (this.named ??= this.plan.spans.map(({ info, start, end }) => {
      const name = `${this.plan.kind} ${String(this.stop)} ${info.path}`;
      return [`${start} ${end} ${name}`, `0 ${info.numberOfElements} ${name}`];
    }));
  }

  takeCall(): Call {
    return this.plan.calls[this.sent++] as Call;
  }

  answered(error: McxError | undefined): void {
    this.firstError ??= error;
    if (this.allSent) this.settle(this.firstError);
  }

  /** Fails what is not yet sent. */
  drop(code: ErrorCode, reason: string): void {
    const { calls } = this.plan;
    const action = calls[this.sent]?.action() ?? '';
    const partly = `${this.sent} of ${calls.length} requests were sent, and the rest were not`;
    this.settle(
      this.begun
        ? new McxError('OUTCOME_UNKNOWN', `Cannot ${action}: ${reason}. ${partly}.`)
        : new McxError(code, `Cannot ${action}: ${reason}, so nothing was sent.`),
    );
  }

  /** A load may change any parameter. */
  touches(infos: { has(info: ParameterInfo): boolean }): boolean {
    return this.plan.kind === 'load' || this.infos.some((info) => infos.has(info));
  }

  /** A release carries no value, and the force that it would leave in place hides the stop's. */
  couldUndo({ plan: { spans } }: Write): boolean {
    if (this.plan.calls[0].request.type === 'ReleaseParameterMsg') return false;
    return this.plan.kind === 'load' || this.plan.spans.some((a) => spans.some((b) => overlap(a, b)));
  }
}

/**
 * The writes, given oldest first, for which newer ones change the same elements or the whole parameter. Only a stop
 * replaces a stop.
 */
export function overwritten(writes: readonly Write[]): Set<Write> {
  const newer = new Set<string>();
  const found = new Set<Write>();
  for (const write of writes.toReversed()) {
    const { places } = write;
    if (places.length > 0 && places.every(([elements, whole]) => newer.has(elements) || newer.has(whole))) {
      found.add(write);
    }
    for (const [elements] of places) newer.add(elements);
  }
  return found;
}
