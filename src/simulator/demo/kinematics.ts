import { anglesOfAxes, axesOf, compose, frameOf, invert, rotationOfAxes, type Frame } from '../../support/rotation';
import { add, dot, norm, subtract, type Vector } from '../../support/vector';

type Point = [number, number, number];
type Link = readonly [d: number, a: number, alpha: number];

const RIGHT_ANGLE = Math.PI / 2;
const TURN = 2 * Math.PI;
/** Rounding puts a pose on the very edge of the arm's reach this far beyond it. */
const ROUNDING = 1e-10;
const [BASE, UPPER_ARM, FOREARM, WRIST_OFFSET, WRIST, HAND] = [0.2, 0.4, 0.35, 0.12, 0.1, 0.08];

/** Denavit-Hartenberg parameters, in metres and radians, of a six-axis arm with an offset wrist. */
const ARM: readonly Link[] = [
  [BASE, 0, RIGHT_ANGLE],
  [0, UPPER_ARM, 0],
  [0, FOREARM, 0],
  [WRIST_OFFSET, 0, RIGHT_ANGLE],
  [WRIST, 0, -RIGHT_ANGLE],
  [HAND, 0, 0],
];

export const JOINTS = ARM.length;
export const NO_TOOL = frameOf([]);

function mix(u: Point, uWeight: number, v: Point, vWeight: number): Point {
  return [u[0] * uWeight + v[0] * vWeight, u[1] * uWeight + v[1] * vWeight, u[2] * uWeight + v[2] * vWeight];
}

function flange(joints: Vector): { x: Point; y: Point; z: Point; position: Point } {
  let x: Point = [1, 0, 0];
  let y: Point = [0, 1, 0];
  let z: Point = [0, 0, 1];
  let position: Point = [0, 0, 0];
  ARM.forEach(([d, a, alpha], index) => {
    const theta = joints[index] ?? 0;
    [x, y] = [mix(x, Math.cos(theta), y, Math.sin(theta)), mix(x, -Math.sin(theta), y, Math.cos(theta))];
    position = mix(position, 1, mix(z, d, x, a), 1);
    [y, z] = [mix(y, Math.cos(alpha), z, Math.sin(alpha)), mix(y, -Math.sin(alpha), z, Math.cos(alpha))];
  });
  return { x, y, z, position };
}

export function toolFrame(joints: Vector, tool: Frame): Frame {
  const { x, y, z, position } = flange(joints);
  return compose({ position, rotation: rotationOfAxes(x, y, z) }, tool);
}

/** The tool's x, y and z, and then its rotations about z, y and x, in that order. */
export function toolPose(joints: Vector, tool = NO_TOOL): number[] {
  const { x, y, z, position } = flange(joints);
  const inBase = ([a = 0, b = 0, c = 0]: Vector): Point => mix(mix(x, a, y, b), 1, z, c);
  const [toolX, toolY, toolZ] = axesOf(tool.rotation);
  return [...add(position, inBase(tool.position)), ...anglesOfAxes(inBase(toolX), inBase(toolY), inBase(toolZ))];
}

/** NaN for what is no sine or cosine. */
const withinOne = (value: number): number => (Math.abs(value) > 1 + ROUNDING ? NaN : Math.max(-1, Math.min(1, value)));

/** Shoulder left or right, wrist flipped or not, elbow up or down. Those that do not exist hold NaN. */
function* configurations({ position, rotation }: Frame, seedPitch: number): Generator<Vector> {
  const [x, y, z] = axesOf(rotation);
  const [wristX = 0, wristY = 0, wristZ = 0] = add(position, z, -HAND);
  const aside = Math.asin(withinOne(WRIST_OFFSET / Math.hypot(wristX, wristY)));
  for (const turn of [aside, Math.PI - aside]) {
    const q1 = Math.atan2(wristY, wristX) + turn;
    const [cos1, sin1] = [Math.cos(q1), Math.sin(q1)];
    // Joints 2 to 4 work in one upright plane, and their sum is the pitch.
    const [out, up] = [wristX * cos1 + wristY * sin1, wristZ - BASE];
    const [handOut, handUp, handAside] = [dot(z, [cos1, sin1]), z[2] ?? 0, dot(z, [sin1, -cos1])];
    // With the wrist straight any pitch will do, as long as the elbow reaches. One of the last two always does.
    const pitches =
      Math.hypot(handOut, handUp) < ROUNDING
        ? [seedPitch, Math.atan2(out, -up), Math.atan2(-out, up)]
        : [Math.atan2(handUp, handOut), Math.atan2(-handUp, -handOut)];
    for (const pitch of pitches) {
      const [cos, sin] = [Math.cos(pitch), Math.sin(pitch)];
      const q5 = Math.atan2(-handOut * cos - handUp * sin, handAside);
      const backAlongWrist = [-sin * cos1, -sin * sin1, cos];
      const q6 = Math.atan2(dot(x, backAlongWrist), dot(y, backAlongWrist));
      const [u, v] = [out - WRIST * sin, up + WRIST * cos];
      const bend = Math.acos(withinOne((u * u + v * v - UPPER_ARM ** 2 - FOREARM ** 2) / (2 * UPPER_ARM * FOREARM)));
      for (const q3 of [bend, -bend]) {
        const q2 = Math.atan2(v, u) - Math.atan2(FOREARM * Math.sin(q3), UPPER_ARM + FOREARM * Math.cos(q3));
        yield [q1, q2, q3, pitch - q2 - q3, q5, q6];
      }
    }
  }
}

/** The joints nearest to `seed` that put the tool at `target`, or undefined if it is out of reach. */
export function jointsFor(target: Frame, seed: Vector, tool: Frame): number[] | undefined {
  let nearest: number[] | undefined;
  let least = Infinity;
  for (const found of configurations(compose(target, invert(tool)), dot(seed, [0, 1, 1, 1]))) {
    const joints = found.map((angle, at) => angle + TURN * Math.round(((seed[at] ?? 0) - angle) / TURN));
    const distance = norm(subtract(joints, seed));
    if (distance < least) [nearest, least] = [joints, distance];
  }
  return nearest;
}
