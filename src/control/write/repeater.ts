import type { Client } from '../../client/client';
import { writerUntil, type Writer } from '../../client/scheduling/write';
import { overlap, spanOf, type Assignment } from '../../client/writes';
import type { ParameterTree, Target } from '../../protocol/tree';
import { isList, isRecord } from '../../support/collections';
import { every, type Clock, type Timer } from '../../support/clock';

interface Run {
  assignments: readonly Assignment[];
  timer?: Timer;
}

export interface RepeaterOptions {
  clock: Clock;
  repeatMs: number;
  holdMs: number;
  failed(error: unknown): void;
}

/** Later nodes may change the payload while it is being repeated. A value that can be written is at most this deep. */
function copyOf(value: unknown): unknown {
  if (Buffer.isBuffer(value)) return Buffer.from(value);
  if (ArrayBuffer.isView(value)) return structuredClone(value);
  if (isRecord(value) && isList(value.data)) return { ...value, data: [...value.data] };
  return isList(value) ? [...value] : value;
}

/** Undefined for a path that the write itself is about to refuse. */
function targetOf(tree: ParameterTree | undefined, path: string): Target | undefined {
  try {
    return tree?.find(path);
  } catch {
    return undefined;
  }
}

/** Feeds watchdog inputs: repeats each path's last accepted value for a while, and never after an outage or a failure. */
export class Repeater {
  private readonly runs = new Set<Run>();

  constructor(
    private readonly client: Client,
    private readonly options: RepeaterOptions,
  ) {}

  async set(given: readonly Assignment[], writer: Writer): Promise<void> {
    const assignments = given.map(([path, value]): Assignment => [path, copyOf(value)]);
    const expires = this.options.clock.now() + this.options.holdMs;
    const run: Run = { assignments };
    this.runs.add(run);
    try {
      await this.client.set(assignments, { writer });
    } catch (error) {
      this.end(run);
      throw error;
    }
    if (this.runs.has(run)) this.repeat(run, expires);
  }

  /** Call for every message: one about a path ends the older value, whatever its action, and even if it then fails. */
  supersede(paths: readonly string[]): void {
    const { tree } = this.client;
    const names = new Set(paths);
    const targets = paths.flatMap((path) => targetOf(tree, path) ?? []);
    for (const run of this.runs) {
      run.assignments = run.assignments.filter(([path]) => {
        const old = targetOf(tree, path);
        return !names.has(path) && !(old && targets.some((target) => overlap(spanOf(old), spanOf(target))));
      });
      if (run.assignments.length === 0) this.end(run);
    }
  }

  stop(): void {
    for (const run of this.runs) this.end(run);
  }

  private repeat(run: Run, expires: number): void {
    const { clock, repeatMs } = this.options;
    const isOver = (): boolean => clock.now() >= expires || !this.runs.has(run);
    const writer = writerUntil(isOver);
    let underWay = false;
    run.timer = every(clock, repeatMs, () => {
      if (isOver()) this.end(run);
      if (underWay || isOver()) return;
      underWay = true;
      this.client.set(run.assignments, { writer }).then(
        () => (underWay = false),
        (error: unknown) => {
          if (!isOver()) this.options.failed(error);
          this.end(run);
        },
      );
    });
  }

  private end(run: Run): void {
    run.timer?.cancel();
    this.runs.delete(run);
  }
}
