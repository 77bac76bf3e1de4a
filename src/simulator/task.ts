import { infoFromSpec } from '../protocol/parameter-spec';
import type { ModuleHost } from './module-host';
import type { Parameter } from './parameter';
import type { ParameterStore } from './parameter-store';

export const PUBLISHER_TASK = 'Comm_task';
const STATISTICS_WINDOW_US = 1_000_000;

/** Runs its modules in turn, on a fixed step of simulated time. */
export class Task {
  modules: readonly ModuleHost[] = [];
  /** The simulated microsecond of the next cycle. */
  dueUs: number;
  private statistics: { cycle?: Parameter; utilization?: Parameter } | undefined;
  private longestMs = 0;
  private windowEndUs = 0;

  constructor(
    readonly name: string,
    readonly dtUs: number,
    nowUs: number,
  ) {
    this.dueUs = 0;
    this.skipTo(nowUs);
  }

  /** Shows the longest cycle of each second: in microseconds of real time, and as a share of the cycle time. */
  showStatistics(store: ParameterStore): void {
    const declare = (name: string, unit: string): Parameter | undefined => {
      const info = infoFromSpec(`root/${this.name}/${name}`, { kind: 'output', unit });
      // One that came from a snapshot keeps the controller's figure.
      return store.get(info.path) ? undefined : store.declare(info).parameter;
    };
    this.statistics ??= {
      cycle: declare('actual_cycle_max', 'microsec'),
      utilization: declare('utilization_max', 'percent'),
    };
  }

  /** Cycles lie on multiples of the cycle time, so that tasks keep their phase. */
  skipTo(nowUs: number): void {
    this.dueUs = (Math.floor(nowUs / this.dtUs) + 1) * this.dtUs;
  }

  /** `extra` is work that the task does beside its modules. */
  cycle(extra?: () => void): void {
    this.dueUs += this.dtUs;
    if (this.modules.length === 0 && !extra) return;
    const began = performance.now();
    for (const module of this.modules) module.iterate();
    extra?.();
    this.longestMs = Math.max(this.longestMs, performance.now() - began);
    if (this.dueUs < this.windowEndUs) return;
    this.statistics?.cycle?.set(this.longestMs * 1000);
    this.statistics?.utilization?.set((this.longestMs * 100_000) / this.dtUs);
    this.longestMs = 0;
    this.windowEndUs = this.dueUs + STATISTICS_WINDOW_US;
  }
}
