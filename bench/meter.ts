import { report, type Job } from './job';

export function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** Counts a contender's work, and reports it with the whole process's CPU time over the measured stretch. */
export class Meter {
  count = 0;
  lost = 0;
  wrong = 0;
  private lastCycle: number | undefined;

  /** `begin` is called when the warm-up is over. What it returns gives further figures at the end. */
  measure({ warmUpS, seconds }: Job, begin: () => () => Record<string, number> = () => () => ({})): void {
    setTimeout(() => {
      const figures = begin();
      const [cpu, time] = [cpuSeconds(), performance.now()];
      this.count = this.lost = 0;
      setTimeout(() => {
        const { count, lost, wrong } = this;
        report({
          count,
          lost,
          wrong,
          cpuSeconds: cpuSeconds() - cpu,
          seconds: (performance.now() - time) / 1000,
          ...figures(),
        });
      }, seconds * 1000);
    }, warmUpS * 1000);
  }

  sawCycle(cycle: number): void {
    this.count++;
    this.lost += cycle - (this.lastCycle ?? cycle - 1) - 1;
    this.lastCycle = cycle;
  }
}
