import { rotate, rotationAbout } from '../../support/rotation';
import { add, cross, dot, norm, scale, subtract, type Vector } from '../../support/vector';

const MIN_SINE = 1e-6;

function triangleOf(poses: readonly Vector[]): Record<'first' | 'u' | 'v' | 'normal', Vector> {
  const [first = [], second = [], third = []] = poses.map((pose) => pose.slice(0, 3));
  const [u, v] = [subtract(second, first), subtract(third, first)];
  return { first, u, v, normal: cross(u, v) };
}

export function fixesCircle(poses: readonly Vector[]): boolean {
  const { u, v, normal } = triangleOf(poses);
  return norm(normal) > MIN_SINE * norm(u) * norm(v);
}

/** The position at `angle` from the first of three poses, on their circle and towards the second. */
export function endOfArc(poses: readonly Vector[], angle: number): Vector {
  const { first, u, v, normal } = triangleOf(poses);
  const toCentre = scale(cross(subtract(scale(v, dot(u, u)), scale(u, dot(v, v))), normal), 0.5 / dot(normal, normal));
  const turn = rotationAbout(scale(normal, angle / norm(normal)));
  return subtract(add(first, toCentre), rotate(turn, toCentre));
}
