/** Does one long job at a time, and gives the event loop a turn wherever the job yields. */
export class InTurns<Result> {
  private job: Generator<undefined, Result> | undefined;

  constructor(private readonly done: (result: Result) => void) {}

  /** Finishing the last job first keeps the order, and never holds more than two. */
  start(job: Generator<undefined, Result>): void {
    this.finish();
    this.job = job;
    this.takeTurn();
  }

  finish(): void {
    while (this.job) this.step();
  }

  stop(): void {
    this.job = undefined;
  }

  private takeTurn(): void {
    const { job } = this;
    this.step();
    if (this.job) setImmediate(() => this.job === job && this.takeTurn());
  }

  private step(): void {
    const step = this.job?.next();
    if (!step?.done) return;
    this.job = undefined;
    this.done(step.value);
  }
}
