import type { Expression, Scope, Watch } from '../../fsm/definition/expression';
import { McxError } from '../../protocol/errors';
import { messageOf, quote } from '../../support/text';
import type { Chart, Stay } from './chart';
import type { Image } from './effects';
import type { Latch } from './latches';

/** Works expressions out on one image, each as seen from the state that it is written in. */
export class Evaluator implements Scope {
  now = 0;
  image!: Image;
  /** The latches whose edges this step has seen. */
  readonly seen = new Set<Latch>();
  /** Set whenever a result depends on the time. */
  timed = false;
  private stay!: Stay;

  constructor(
    private readonly chart: Chart,
    readonly variables: Map<string, unknown>,
  ) {}

  /** Throws where it cannot be worked out. */
  evaluate(expression: Expression, stay: Stay, data: unknown): unknown {
    this.stay = stay;
    try {
      for (const signal of expression.signals) {
        const lack = this.image.lacks(signal);
        if (lack) throw lack;
      }
      // Also where `&&` passes over it: an edge that came at the wrong time must not fire later.
      for (const watch of expression.watches) if (this.edge(watch)) this.seen.add(this.latchOf(watch) as Latch);
      return expression.evaluate(this, data);
    } catch (error) {
      throw this.failure(expression, error);
    }
  }

  /** Ends a step. Tells whether more edges wait behind those that it used. */
  useEdges(): boolean {
    if (this.seen.size === 0) return false;
    for (const latch of this.seen) latch.used++;
    const more = [...this.seen].some(({ edges }) => edges > 0);
    this.seen.clear();
    return more;
  }

  feed(stay: Stay, how: 'look' | 'frame'): void {
    for (const latch of stay.latches) {
      const { argument } = latch.watch;
      let value: unknown;
      try {
        if (!argument.signals.some((signal) => this.image.lacks(signal)))
          value = this.evaluate(argument, stay, undefined);
      } catch {
        // The guard that it belongs to reports this.
      }
      latch[how](value, this.image, this.now);
    }
  }

  failure(expression: Expression | undefined, error: unknown): McxError {
    const what = expression ? quote(expression.source) : 'an action';
    const code = error instanceof McxError ? error.code : 'INVALID_VALUE';
    const cause = messageOf(error).replace(/\.$/, '');
    return new McxError(code, `In state ${quote(this.chart.leaf)}, ${what} failed: ${cause}.`);
  }

  signal(name: string): unknown {
    return this.image.read(name);
  }

  typeOf(name: string): number | undefined {
    return this.image.typeOf(name);
  }

  edge(watch: Watch): boolean {
    return (this.latchOf(watch)?.edges ?? 0) > 0;
  }

  heldMs(watch: Watch): number | undefined {
    const since = this.latchOf(watch)?.since;
    this.timed ||= since !== undefined;
    return since === undefined ? undefined : this.now - since;
  }

  /** At the top level it is the time in the leaf. */
  get timeInState(): number {
    const { stays } = this.chart;
    this.timed = true;
    return (this.now - (this.stay === stays[0] ? (stays.at(-1) as Stay) : this.stay).enteredAt) / 1000;
  }

  private latchOf({ key }: Watch): Latch | undefined {
    return this.stay.latches.find(({ watch }) => watch.key === key);
  }
}
