import type { Client } from '../../client/client';
import { writerUntil } from '../../client/scheduling/write';
import type { Plan } from '../../links/plan';
import type { LinkRule } from '../../links/rules';
import { McxError, toMcxError, UNANSWERED } from '../../protocol/errors';
import type { Clock, Timer } from '../../support/clock';
import { quote } from '../../support/text';

const RETRY_MS = 250;

type Link = Plan['links'][number];

export interface SafeValuesOptions {
  destination: Client;
  clock: Clock;
  /** The links whose source is lost at this moment. */
  orphans(): readonly Link[];
  problem(error: McxError): void;
}

/** Gives each link's destination its SafeValue, once for each loss of the source. */
export class SafeValues {
  private sent = new Set<LinkRule>();
  private reported = new Set<LinkRule>();
  private orphans: ReadonlySet<LinkRule> = new Set();
  private retry: Timer | undefined;

  constructor(private readonly options: SafeValuesOptions) {}

  /** Call whenever the orphans or the destination's connection may have changed. */
  update(): void {
    this.retry?.cancel();
    this.retry = undefined;
    const links = this.options.orphans();
    this.orphans = new Set(links.map(({ rule }) => rule));
    if (!this.options.destination.tree) return;
    for (const link of links) if (link.safe && !this.sent.has(link.rule)) void this.write(link);
  }

  sourceBack(): void {
    this.sent = new Set();
    this.reported = new Set();
    this.update();
  }

  private async write({ rule, destination, safe }: Link): Promise<void> {
    const { sent, reported, options } = this;
    const writer = writerUntil(() => !this.orphans.has(rule));
    sent.add(rule);
    try {
      await options.destination.set([[destination.key, safe?.value]], { writer, stop: true });
    } catch (thrown) {
      const { code, message } = toMcxError(thrown);
      if (UNANSWERED.includes(code)) sent.delete(rule);
      if (writer.closed) return;
      if (!sent.has(rule)) this.retry ??= options.clock.after(RETRY_MS, () => this.update());
      if (!reported.has(rule))
        options.problem(new McxError(code, `${quote(destination.key)} may not have its SafeValue. ${message}`));
      reported.add(rule);
    }
  }
}
