/** Holds back, in order, what reaches a channel while it is paused. */
export class Inbox {
  paused = false;
  private readonly held: (() => void)[] = [];

  arrive(deliver: () => void): void {
    if (this.paused) this.held.push(deliver);
    else deliver();
  }

  /** A delivery may pause it again. */
  resume(): void {
    this.paused = false;
    while (this.isFlowing()) this.held.shift()?.();
  }

  private isFlowing(): boolean {
    return !this.paused && this.held.length > 0;
  }
}
