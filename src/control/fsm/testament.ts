import type { Client, ClientOptions } from '../../client/client';
import { writerUntil } from '../../client/scheduling/write';
import { toMcxError, type ErrorCode } from '../../protocol/errors';
import { tagIn, withoutElements } from '../../protocol/tags';
import { waitAtMost, type Clock, type Timer } from '../../support/clock';
import { messageOf, quote } from '../../support/text';
import type { Runner } from './runner';

/** Node-RED gives a node 15 s to close. */
const MAX_DELIVERY_MS = 8000;
const MAX_UNCLAIMED_MS = 3000;
const REPEAT_MS = 50;

/** A way to the controller that a machine ran on, which outlasts its connection. */
export interface Reach {
  /** It was a simulator that has closed, and its outputs went with it. */
  readonly gone: boolean;
  use(work: (client: Client) => Promise<void>): Promise<void>;
}

const listOf = (paths: Iterable<string>): string => [...paths].map((path) => quote(path)).join(', ');

function byPath({ options }: Runner, values: ReadonlyMap<string, unknown>): Map<string, unknown> {
  return new Map([...values].map(([signal, value]) => [options.definition.signals.get(signal) ?? '', value]));
}

const connectionOf = ({ options }: Runner): ClientOptions | undefined => options.client?.options;

const parameterOf = (connection: ClientOptions | undefined, path: string): string =>
  withoutElements(tagIn(connection?.tags, path)?.path ?? path);

/** Whether a write to `path` goes out, where to and in what units. A deploy may change that by editing the connection. */
function meaningOf(connection: ClientOptions | undefined, path: string): string {
  const tag = tagIn(connection?.tags, path);
  return JSON.stringify([connection?.readOnly, tag?.path, tag?.bit, tag?.scale, tag?.offset]);
}

function holdsOf(runner: Runner): string {
  return JSON.stringify([...byPath(runner, runner.machine.chart.holds())].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** What a closed machine leaves on its controller. It goes by paths, since a successor may have other names for them. */
export class Testament {
  /** The parameters that its safe values go to. */
  readonly parameters: ReadonlySet<string>;
  private readonly safe: ReadonlyMap<string, unknown>;
  private readonly connection: ClientOptions | undefined;
  private readonly written: ReadonlySet<string>;
  private readonly owed: ReadonlySet<string>;
  /** Undefined if the outputs were in no known state. */
  private readonly holds: string | undefined;
  private readonly worthRepeating: readonly ErrorCode[];
  private readonly clock: Clock;

  /** `inherited` has the paths that the machine wrote before it last resumed. */
  constructor(
    runner: Runner,
    inherited: readonly string[],
    private readonly reach: Reach,
    private readonly warn: (message: string) => void,
  ) {
    const { writes, options } = runner;
    this.clock = options.clock;
    this.safe = byPath(runner, options.definition.safe);
    this.connection = connectionOf(runner);
    this.parameters = new Set([...this.safe.keys()].map((path) => parameterOf(this.connection, path)));
    this.written = new Set([...inherited, ...byPath(runner, writes.last).keys()]);
    this.owed = new Set([...writes.owed].map((signal) => options.definition.signals.get(signal) ?? ''));
    this.holds = runner.outputsUnknown ? undefined : holdsOf(runner);
    // A connection that was down already is not waited for, since that would hold up every deploy during an outage.
    this.worthRepeating = ['BUSY', 'OUTCOME_UNKNOWN', ...(runner.outputsUnknown ? [] : ['NOT_CONNECTED' as const])];
  }

  carryOut(): Promise<void> {
    return this.leave([...this.safe.keys()], [...this.written]);
  }

  /** Hands over to a machine that has resumed, and leaves only what that does not look after. */
  passTo(heir: Runner): { inherited: string[]; left: Promise<void> } {
    const { signals, safe } = heir.options.definition;
    const unchanged = (path: string): boolean =>
      meaningOf(this.connection, path) === meaningOf(connectionOf(heir), path);
    const paths = new Set([...signals.values()].filter(unchanged));
    const outputs = [...byPath(heir, safe).keys()];
    const rewired = outputs.some((path) => this.safe.has(path) && !unchanged(path));
    heir.outputsUnknown = this.reach.gone || rewired || this.holds !== holdsOf(heir);
    const covered = heir.outputsUnknown ? new Set(outputs.filter(unchanged)) : paths;
    for (const signal of safe.keys()) if (this.owed.has(signals.get(signal) ?? '')) heir.writes.owed.add(signal);
    const left = this.leave(
      [...this.safe.keys()].filter((path) => !covered.has(path)),
      [...this.written].filter((path) => !paths.has(path)),
    );
    return { inherited: [...this.written].filter((path) => paths.has(path)), left };
  }

  private async leave(safe: readonly string[], written: readonly string[]): Promise<void> {
    // It has written nothing.
    if (this.connection?.readOnly) return;
    const undelivered = new Set(safe);
    let cause = 'The controller did not answer in time.';
    let over = false;
    const options = { stop: true, writer: writerUntil(() => over) };
    const failed = (error: unknown): void => void (cause = messageOf(error));
    // One set for each, so that a path that is refused keeps no other from going safe.
    const deliver = async (client: Client, path: string): Promise<void> => {
      try {
        await client.set([[path, this.safe.get(path)]], options);
        undelivered.delete(path);
      } catch (error) {
        failed(error);
        if (!this.worthRepeating.includes(toMcxError(error).code)) return;
        await new Promise<void>((resolve) => this.clock.after(REPEAT_MS, resolve));
        if (!over) await deliver(client, path);
      }
    };
    const write = async (client: Client): Promise<void> => {
      await waitAtMost(this.clock, MAX_DELIVERY_MS, Promise.all(safe.map((path) => deliver(client, path))));
      over = true;
    };
    if (safe.length > 0 && !this.reach.gone) await this.reach.use(write).catch(failed);
    if (this.reach.gone) return;
    if (undelivered.size > 0)
      this.warn(`The machine could not leave ${listOf(undelivered)} at the safe value. ${cause}`);
    const abandoned = written.filter((path) => !this.safe.has(path));
    if (abandoned.length > 0)
      this.warn(`The machine leaves ${listOf(abandoned)} as last written, since there is no "safe" value.`);
  }
}

/** Keeps testaments over a deploy, when it is not yet known whether their machines will resume. */
export class Testaments {
  private readonly waiting = new Map<string, { testament: Testament; timer: Timer }>();
  private readonly underWay = new Map<Promise<void>, { id: string; testament: Testament }>();

  constructor(private readonly clock: Clock) {}

  /** It is carried out unless a successor takes it over soon. */
  deposit(id: string, testament: Testament): void {
    void this.carryOutWaiting(id);
    this.waiting.set(id, { testament, timer: this.clock.after(MAX_UNCLAIMED_MS, () => void this.carryOutWaiting(id)) });
  }

  carryOut(id: string, testament: Testament): Promise<void> {
    return this.track(id, testament, testament.carryOut());
  }

  carryOutUnclaimed(): void {
    for (const id of [...this.waiting.keys()]) void this.carryOutWaiting(id);
  }

  /** Returns the paths that the heir has written before. With no testament, nobody has watched its outputs. */
  passTo(id: string, heir: Runner): string[] {
    const testament = this.take(id);
    heir.outputsUnknown = true;
    if (!testament) return [];
    const { inherited, left } = testament.passTo(heir);
    void this.track(id, testament, left);
    return inherited;
  }

  /** Resolves once no old safe value can land on what this machine writes. */
  async outOfTheWay(id: string, runner: Runner): Promise<void> {
    void this.carryOutWaiting(id);
    const paths = [...runner.options.definition.signals.values()].map((path) =>
      parameterOf(connectionOf(runner), path),
    );
    const inTheWay = [...this.underWay].filter(
      ([, each]) => each.id === id || paths.some((path) => each.testament.parameters.has(path)),
    );
    await Promise.all(inTheWay.map(([work]) => work));
  }

  private async carryOutWaiting(id: string): Promise<void> {
    const testament = this.take(id);
    if (testament) await this.carryOut(id, testament);
  }

  private take(id: string): Testament | undefined {
    const { testament, timer } = this.waiting.get(id) ?? {};
    timer?.cancel();
    this.waiting.delete(id);
    return testament;
  }

  private track(id: string, testament: Testament, work: Promise<void>): Promise<void> {
    this.underWay.set(work, { id, testament });
    return work.finally(() => this.underWay.delete(work));
  }
}
