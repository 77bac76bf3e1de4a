import { McxError, type ErrorCode } from '../../protocol/errors';
import type { ParameterInfo } from '../../protocol/messages';
import type { Call } from '../requests';
import type { Span, WritePlan } from '../writes';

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
  /** It goes ahead of all that waits, and the waiting writes to its parameters fail. */
  stop?: boolean;
}

/** One caller's write, from when it is made until it is settled. Forces and releases take a request for each path. */
export class Write {
  readonly stop: boolean;
  readonly infos: readonly ParameterInfo[];
  private sent = 0;
  private firstError: McxError | undefined;

  constructor(
    readonly plan: WritePlan,
    private readonly options: WriteOptions,
    private readonly settle: (error: McxError | undefined) => void,
  ) {
    this.stop = options.stop ?? false;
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
}

/** The writes, given oldest first, of which a newer one would leave nothing standing. Only a stop replaces a stop. */
export function overwritten(writes: readonly Write[]): Set<Write> {
  const newer = new Map<string, Span[]>();
  const found = new Set<Write>();
  for (const write of writes.toReversed()) {
    const { kind, spans } = write.plan;
    const keyOf = ({ info }: Span): string => `${kind} ${String(write.stop)} ${info.path}`;
    const open = spans.filter(
      (span) => !newer.get(keyOf(span))?.some(({ start, end }) => start <= span.start && span.end <= end),
    );
    if (spans.length > 0 && open.length === 0) found.add(write);
    for (const span of open) newer.set(keyOf(span), [...(newer.get(keyOf(span)) ?? []), span]);
  }
  return found;
}
