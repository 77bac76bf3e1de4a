import { add, type Vector } from '../../../support/vector';

/** A stretch of path. At `s` from its start the joints are `start + direction·s + bend·s²/2`. */
export interface Piece {
  readonly start: Vector;
  readonly direction: Vector;
  readonly bend: Vector;
  readonly length: number;
  /** Of `s`. Any motion within these two keeps all limits. */
  readonly maxSpeed: number;
  readonly maxAcceleration: number;
  /** The most from which the rest of the path can be followed. */
  exitSpeed: number;
}

const ROUNDING = 1e-12;
const MAX_PHASES_IN_A_CYCLE = 1000;

export function jointsAt(piece: Pick<Piece, 'start' | 'direction' | 'bend'>, s: number): number[] {
  return add(add(piece.start, piece.direction, s), piece.bend, (s * s) / 2);
}

/** A path and the arm's progress on it. The speed is chosen as it goes, so it can slow down and resume anywhere. */
export class Trajectory {
  private index = 0;
  private left: number;
  private speed = 0;

  constructor(
    private readonly pieces: readonly Piece[],
    readonly end: Vector,
  ) {
    this.left = pieces[0]?.length ?? 0;
  }

  get ended(): boolean {
    return this.index === this.pieces.length;
  }

  get moving(): boolean {
    return this.speed > 0;
  }

  get joints(): Vector {
    const piece = this.pieces[this.index];
    return piece ? jointsAt(piece, piece.length - this.left) : this.end;
  }

  /** As the brakes do. */
  halt(): void {
    this.speed = 0;
  }

  /** Heads for `factor` times the greatest speed. */
  advance(seconds: number, factor: number): void {
    for (let phase = 0; seconds > 0 && phase < MAX_PHASES_IN_A_CYCLE; phase++) {
      const piece = this.pieces[this.index];
      if (!piece) return;
      if (this.left > ROUNDING * piece.length) seconds -= this.runPhase(piece, seconds, factor * piece.maxSpeed);
      else {
        this.speed = Math.min(this.speed, piece.exitSpeed);
        this.left = this.pieces[++this.index]?.length ?? 0;
      }
    }
  }

  /** Goes on for as long as the acceleration stays the same, and returns the time that this took. */
  private runPhase({ maxAcceleration, exitSpeed, length }: Piece, seconds: number, wanted: number): number {
    const { speed, left } = this;
    const distanceTo = (other: number): number => (speed ** 2 - other ** 2) / (2 * maxAcceleration);
    const beforeBraking = left - distanceTo(exitSpeed);
    let [sign, distance] = [0, Math.min(left, beforeBraking)];
    if (beforeBraking <= ROUNDING * length) [sign, distance] = [-1, left];
    else if (speed > wanted) [sign, distance] = [-1, Math.min(left, distanceTo(wanted))];
    else if (speed < wanted) [sign, distance] = [1, Math.min(left, -distanceTo(wanted), beforeBraking / 2)];

    const acceleration = sign * maxAcceleration;
    const reachesWanted = distance === Math.abs(distanceTo(wanted));
    const final = reachesWanted ? wanted : Math.sqrt(Math.max(0, speed ** 2 + 2 * acceleration * distance));
    const duration = speed + final > 0 ? (2 * distance) / (speed + final) : Infinity;
    if (duration <= seconds) {
      [this.speed, this.left] = [final, left - distance];
      return duration;
    }
    this.speed = Math.max(0, speed + acceleration * seconds);
    this.left -= ((speed + this.speed) / 2) * seconds;
    return seconds;
  }
}
