type Vector = [number, number, number];
type Link = readonly [d: number, a: number, alpha: number];

const RIGHT_ANGLE = Math.PI / 2;

/** Denavit-Hartenberg parameters, in metres and radians, of a six-axis arm with an offset wrist. */
const ARM: readonly Link[] = [
  [0.2, 0, RIGHT_ANGLE],
  [0, 0.4, 0],
  [0, 0.35, 0],
  [0.12, 0, RIGHT_ANGLE],
  [0.1, 0, -RIGHT_ANGLE],
  [0.08, 0, 0],
];

function mix(u: Vector, uWeight: number, v: Vector, vWeight: number): Vector {
  return [u[0] * uWeight + v[0] * vWeight, u[1] * uWeight + v[1] * vWeight, u[2] * uWeight + v[2] * vWeight];
}

/** The tool's x, y and z, and then its rotations about z, y and x, in that order. */
export function toolPose(joints: readonly number[]): number[] {
  let [x, y, z, position]: [Vector, Vector, Vector, Vector] = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
    [0, 0, 0],
  ];
  ARM.forEach(([d, a, alpha], index) => {
    const theta = joints[index] ?? 0;
    [x, y] = [mix(x, Math.cos(theta), y, Math.sin(theta)), mix(x, -Math.sin(theta), y, Math.cos(theta))];
    position = mix(position, 1, mix(z, d, x, a), 1);
    [y, z] = [mix(y, Math.cos(alpha), z, Math.sin(alpha)), mix(y, -Math.sin(alpha), z, Math.cos(alpha))];
  });
  const level = Math.hypot(x[0], x[1]);
  const pitch = Math.atan2(-x[2], level);
  // Pointing straight up or down, the first and last rotation share an axis, and the first is given all of it.
  if (level < 1e-9) return [...position, Math.atan2(-y[0], y[1]), pitch, 0];
  return [...position, Math.atan2(x[1], x[0]), pitch, Math.atan2(y[2], z[2])];
}
