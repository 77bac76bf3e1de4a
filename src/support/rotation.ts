import { add, cross, lerp, norm, scale, subtract, type Vector } from './vector';

/** A pose is x, y, z and then the angles about Z, Y and X, which stand for the rotation Rz·Ry·Rx. */

/** A unit quaternion. */
export type Rotation = readonly [w: number, x: number, y: number, z: number];

/** A pose in the form that is fit for sums. */
export interface Frame {
  readonly position: Vector;
  readonly rotation: Rotation;
}

/** `b` as seen from `a`. */
export function multiply([a, b, c, d]: Rotation, [w, x, y, z]: Rotation): Rotation {
  return [
    a * w - b * x - c * y - d * z,
    a * x + b * w + c * z - d * y,
    a * y - b * z + c * w + d * x,
    a * z + b * y - c * x + d * w,
  ];
}

const reverse = ([w, x, y, z]: Rotation): Rotation => [w, -x, -y, -z];

export function rotate([w, ...axis]: Rotation, vector: Vector): number[] {
  const twice = scale(cross(axis, vector), 2);
  return add(add(vector, twice, w), cross(axis, twice));
}

/** A turn about the vector, by its length. */
export function rotationAbout(turn: Vector): Rotation {
  const angle = norm(turn);
  const [x = 0, y = 0, z = 0] = scale(turn, angle === 0 ? 0 : Math.sin(angle / 2) / angle);
  return [Math.cos(angle / 2), x, y, z];
}

/** The shortest turn from one to the other, about an axis of the base, as `rotationAbout` takes it. */
export function turnBetween(from: Rotation, to: Rotation): number[] {
  const [w, ...axis] = multiply(to, reverse(from));
  const sine = norm(axis);
  return scale(axis, sine === 0 ? 0 : ((w < 0 ? -2 : 2) * Math.atan2(sine, Math.abs(w))) / sine);
}

export function frameOf([x = 0, y = 0, z = 0, aboutZ = 0, aboutY = 0, aboutX = 0]: Vector): Frame {
  const tilt = multiply(rotationAbout([0, aboutY, 0]), rotationAbout([aboutX, 0, 0]));
  return { position: [x, y, z], rotation: multiply(rotationAbout([0, 0, aboutZ]), tilt) };
}

/** The angles about Z, Y and X of the rotation that has these axes. The middle one lies within ±π/2. */
export function anglesOfAxes([xx = 0, xy = 0, xz = 0]: Vector, [yx = 0, yy = 0, yz = 0]: Vector, z: Vector): number[] {
  const level = Math.hypot(xx, xy);
  const pitch = Math.atan2(-xz, level);
  // Pointing straight up or down, the first and last rotation share an axis, and the first is given all of it.
  if (level < 1e-9) return [Math.atan2(-yx, yy), pitch, 0];
  return [Math.atan2(xy, xx), pitch, Math.atan2(yz, z[2] ?? 0)];
}

export function axesOf(rotation: Rotation): [x: Vector, y: Vector, z: Vector] {
  return [rotate(rotation, [1, 0, 0]), rotate(rotation, [0, 1, 0]), rotate(rotation, [0, 0, 1])];
}

export function rotationOfAxes(x: Vector, y: Vector, z: Vector): Rotation {
  const [[xx = 0, xy = 0, xz = 0], [yx = 0, yy = 0, yz = 0], [zx = 0, zy = 0, zz = 0]] = [x, y, z];
  // Each is a multiple of the quaternion, and the longest is the most exact.
  const multiples = [
    [1 + xx + yy + zz, yz - zy, zx - xz, xy - yx],
    [yz - zy, 1 + xx - yy - zz, xy + yx, zx + xz],
    [zx - xz, xy + yx, 1 - xx + yy - zz, yz + zy],
    [xy - yx, zx + xz, yz + zy, 1 - xx - yy + zz],
  ];
  const best = multiples.reduce((longest, each) => (norm(each) > norm(longest) ? each : longest));
  const [w = 1, i = 0, j = 0, k = 0] = scale(best, 1 / norm(best));
  return [w, i, j, k];
}

/** Where `inner`, which is given in `outer`, lies in the base. */
export function compose(outer: Frame, inner: Frame): Frame {
  return {
    position: add(outer.position, rotate(outer.rotation, inner.position)),
    rotation: multiply(outer.rotation, inner.rotation),
  };
}

export function invert(frame: Frame): Frame {
  const rotation = reverse(frame.rotation);
  return { position: scale(rotate(rotation, frame.position), -1), rotation };
}

/** Along the straight line, and by the shortest turn. */
export function interpolate(from: Frame, to: Frame, share: number): Frame {
  const turn = rotationAbout(scale(turnBetween(from.rotation, to.rotation), share));
  return { position: lerp(from.position, to.position, share), rotation: multiply(turn, from.rotation) };
}

/** Metres between two poses. */
export function distanceBetween(from: Vector, to: Vector): number {
  return norm(subtract(from.slice(0, 3), to));
}

/** Radians between the orientations of two poses, from 0 to π. Different angles can give the same orientation. */
export function angleBetween(from: Vector, to: Vector): number {
  return norm(turnBetween(frameOf(from).rotation, frameOf(to).rotation));
}
