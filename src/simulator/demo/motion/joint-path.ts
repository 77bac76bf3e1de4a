import { turnBetween, type Frame } from '../../../support/rotation';
import { add, largest, norm, scale, subtract, type Vector } from '../../../support/vector';
import { toolFrame } from '../kinematics';
import { JOINT_LIMIT, stricter, type Limit, type Limits } from './move';
import { jointsAt, Trajectory, type Piece } from './trajectory';

/** Radians within which two sets of joints are the same place. */
export const SAME_PLACE = 1e-7;
/** The tool's rates are measured over at least this much path, below which rounding would show. */
const LEAST_SPAN = 1e-4;
/** Covers the error of that measurement. */
const TOOL_MARGIN = 1.01;
const STRAIGHT: Vector = [];

type Shape = Pick<Piece, 'start' | 'direction' | 'bend' | 'length'>;

/** Something with a limit, and the most that its first and second derivatives along a piece come to. */
interface Demand {
  readonly limit: Limit;
  readonly slope: number;
  readonly curve: number;
}

interface Edge {
  readonly direction: Vector;
  readonly length: number;
  readonly limits: Limits;
  /** What the corner at its start has taken of it. */
  readonly rounded: number;
}

function toolDemands(shape: Shape, { linear, angular }: Limits, tool: Frame): Demand[] {
  if (!linear) return [];
  const span = Math.max(shape.length / 2, LEAST_SPAN);
  const at = (offset: number): Frame => toolFrame(jointsAt(shape, shape.length / 2 + offset), tool);
  const [before, middle, after] = [at(-span), at(0), at(span)];
  const demand = (limit: Limit, first: Vector, second: Vector): Demand => {
    const [slope, curve] = [scale(add(first, second), 0.5 / span), scale(subtract(second, first), 1 / span ** 2)];
    const steepest = Math.max(norm(add(slope, curve, shape.length / 2)), norm(add(slope, curve, -shape.length / 2)));
    return { limit, slope: steepest * TOOL_MARGIN, curve: norm(curve) * TOOL_MARGIN };
  };
  const travel = demand(linear, subtract(middle.position, before.position), subtract(after.position, middle.position));
  if (!angular) return [travel];
  return [
    travel,
    demand(angular, turnBetween(before.rotation, middle.rotation), turnBetween(middle.rotation, after.rotation)),
  ];
}

function pieceOf(shape: Shape, limits: Limits, tool: Frame): Piece {
  const { direction, bend, length } = shape;
  const joints = { slope: Math.max(largest(direction), largest(add(direction, bend, length))), curve: largest(bend) };
  const demands = [
    { ...joints, limit: limits.joint },
    { ...joints, limit: JOINT_LIMIT },
    ...toolDemands(shape, limits, tool),
  ];
  const least = (of: (demand: Demand) => number): number => Math.min(...demands.map(of));
  // A curve may take half of the acceleration, so that there is always some left to brake with.
  const maxSpeed = least(({ limit, slope, curve }) =>
    Math.min(limit.velocity / slope, Math.sqrt(limit.acceleration / (2 * curve))),
  );
  const maxAcceleration = least(({ limit, slope, curve }) => (limit.acceleration - curve * maxSpeed ** 2) / slope);
  return { start: shape.start, direction, bend, length, maxSpeed, maxAcceleration, exitSpeed: maxSpeed };
}

/** Builds a trajectory from straight lines between sets of joints, with a parabola at each corner. */
export class JointPath {
  private readonly pieces: Piece[] = [];
  private edge: Edge | undefined;
  private smoothing = 0;

  constructor(
    public end: Vector,
    private readonly tool: Frame,
  ) {}

  /** `smoothing` is for the corner at `joints`. */
  lineTo(joints: Vector, limits: Limits, smoothing: number): void {
    const length = norm(subtract(joints, this.end));
    if (length < SAME_PLACE) {
      this.smoothing = Math.min(this.smoothing, smoothing);
      return;
    }
    const direction = scale(subtract(joints, this.end), 1 / length);
    const { edge } = this;
    const rounded = edge ? (this.smoothing * Math.min(edge.length, length)) / 2 : 0;
    this.closeEdge(rounded);
    if (edge && rounded >= SAME_PLACE ** 2) {
      const start = add(this.end, edge.direction, -rounded);
      const bend = scale(subtract(direction, edge.direction), 0.5 / rounded);
      const corner = { start, direction: edge.direction, bend, length: 2 * rounded };
      this.pieces.push(pieceOf(corner, stricter(edge.limits, limits), this.tool));
    } else this.stopHere();
    [this.edge, this.end, this.smoothing] = [{ direction, length, limits, rounded }, joints, smoothing];
  }

  finish(): Trajectory {
    this.closeEdge(0);
    let entrySpeed = 0;
    for (const piece of this.pieces.toReversed()) {
      piece.exitSpeed = Math.min(piece.exitSpeed, entrySpeed);
      entrySpeed = Math.min(piece.maxSpeed, Math.sqrt(piece.exitSpeed ** 2 + 2 * piece.maxAcceleration * piece.length));
    }
    return new Trajectory(this.pieces, this.end);
  }

  private stopHere(): void {
    const last = this.pieces.at(-1);
    if (last) last.exitSpeed = 0;
  }

  /** Adds what is straight of the last line, up to `rounded` before its end. */
  private closeEdge(rounded: number): void {
    if (!this.edge) return;
    const { direction, limits } = this.edge;
    const fromEnd = this.edge.length - this.edge.rounded;
    if (fromEnd <= rounded) return;
    const straight = {
      start: add(this.end, direction, -fromEnd),
      direction,
      bend: STRAIGHT,
      length: fromEnd - rounded,
    };
    this.pieces.push(pieceOf(straight, limits, this.tool));
  }
}
