/** Sums on lists of numbers: points in space, joints, quaternions. */

export type Vector = readonly number[];

export const add = (u: Vector, v: Vector, weight = 1): number[] => u.map((x, at) => x + weight * (v[at] ?? 0));
export const subtract = (u: Vector, v: Vector): number[] => add(u, v, -1);
export const scale = (u: Vector, factor: number): number[] => u.map((x) => x * factor);
export const dot = (u: Vector, v: Vector): number => u.reduce((sum, x, at) => sum + x * (v[at] ?? 0), 0);
export const norm = (u: Vector): number => Math.sqrt(dot(u, u));
/** The size of the largest element. */
export const largest = (u: Vector): number => u.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
export const lerp = (u: Vector, v: Vector, share: number): number[] => u.map((x, at) => x + share * ((v[at] ?? 0) - x));

export function cross([a = 0, b = 0, c = 0]: Vector, [x = 0, y = 0, z = 0]: Vector): number[] {
  return [b * z - c * y, c * x - a * z, a * y - b * x];
}
