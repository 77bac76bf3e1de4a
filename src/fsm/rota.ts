/** States that lead straight on from one to the next may keep a part from this many frames. */
const MAX_FRAMES_MISSED = 4;

export interface CyclePart {
  run(): void;
  hasWork(): boolean;
}

/**
 * The parts of a cycle, in turn. A part that writes leaves the others blind until the next frame, so the cycle on that
 * frame begins with the part after it. In a fixed order, one that writes every time would starve the rest. A new state
 * sees its first frame in the plain order all the same, so that its guards come before the step that leaves it.
 */
export class Rota {
  private next = 0;
  private stateAtLastFrame: unknown;
  private readonly framesMissed: number[];

  constructor(
    private readonly parts: readonly CyclePart[],
    private readonly machine: { isBlind(): boolean; state(): unknown },
  ) {
    this.framesMissed = parts.map(() => 0);
  }

  /** The next cycle does not begin with the first part. */
  get shifted(): boolean {
    return this.first !== 0;
  }

  private get first(): number {
    if (this.machine.state() === this.stateAtLastFrame) return this.next;
    const most = Math.max(...this.framesMissed);
    return most < MAX_FRAMES_MISSED ? 0 : this.framesMissed.indexOf(most);
  }

  run(): void {
    const { first, parts, machine, framesMissed } = this;
    const hasFrame = !machine.isBlind();
    let blind = !hasFrame;
    if (hasFrame) this.stateAtLastFrame = machine.state();
    // A write between cycles comes from an event, and events are the first part.
    this.next = blind ? first || 1 : 0;
    for (let turn = 0; turn < parts.length; turn++) {
      const index = (first + turn) % parts.length;
      const part = parts[index] as CyclePart;
      if (hasFrame) framesMissed[index] = blind && part.hasWork() ? (framesMissed[index] ?? 0) + 1 : 0;
      part.run();
      if (blind || !machine.isBlind()) continue;
      blind = true;
      this.next = (index + 1) % parts.length;
    }
  }
}
