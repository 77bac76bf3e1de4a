/**
 * The parts of a cycle, in turn. A part that writes leaves the others blind until the next frame, so the cycle on that
 * frame begins with the part after it. In a fixed order, one that writes every time would starve the rest.
 */
export class Rota {
  private first = 0;

  constructor(
    private readonly parts: readonly (() => void)[],
    private readonly isBlind: () => boolean,
  ) {}

  /** The next cycle does not begin with the first part. */
  get shifted(): boolean {
    return this.first !== 0;
  }

  run(): void {
    const { first, parts } = this;
    let blind = this.isBlind();
    // A write between cycles comes from an event, and events are the first part.
    this.first = blind ? first || 1 : 0;
    for (let turn = 0; turn < parts.length; turn++) {
      const index = (first + turn) % parts.length;
      parts[index]?.();
      if (blind || !this.isBlind()) continue;
      blind = true;
      this.first = (index + 1) % parts.length;
    }
  }
}
