/** The shapes of proto/motion.proto and proto/motion-v1.proto, without the fields that no known client writes. */

/** Joints, a pose or a twist. */
export interface Coordinates {
  coordinates: readonly number[];
  id?: number;
}

export interface Waypoint {
  pose: Coordinates;
  constraint?: { type: number; factor: number };
  segmentVelocity?: number;
}

export interface MotionLimits {
  vMax: number;
  aMax: number;
  omegaMax?: number;
  alfaMax?: number;
}

export interface MoveJ {
  constraint: { type: number; velaccValues?: MotionLimits };
  waypoints: readonly Waypoint[];
}

export interface MoveL extends MoveJ {
  referenceJoint: Coordinates;
  userframe?: number;
}

export interface MoveC extends MoveL {
  angle: number;
}

/** What `commandarguments` can hold. */
export interface CommandBodies {
  MoveJ: MoveJ;
  MoveL: MoveL;
  MoveC: MoveC;
  ComposedCartMove: { cartMove: readonly { movel?: MoveL; movec?: MoveC }[] };
  Set: { path: string; value: boolean };
  SetInt: { path: string; value: number };
  SetDouble: { path: string; value: number };
  Wait: { path?: string; value?: boolean; timeout?: number };
  WaitInt: { path?: string; value?: number; timeout?: number };
  CheckStatus: Record<string, never>;
}

export type Command = { [Type in keyof CommandBodies]: { type: Type; body: CommandBodies[Type] } }[keyof CommandBodies];

export interface MotionCommand {
  id: number;
  commandtype: number;
  commandarguments: Uint8Array;
}

export interface MotionProgram {
  name: string;
  id: number;
  commandlist: readonly MotionCommand[];
}

export interface JointToCart {
  cartpose: Coordinates;
  jointpose: Coordinates;
  jointtwist: Coordinates;
  carttwist: Coordinates;
}

export interface CartToJoint extends JointToCart {
  frameType: number;
}

/** Each is answered with a message of its own type, which has no status. */
export interface KinematicsMessages {
  JointToCartList: { jointtocartlist: readonly JointToCart[] };
  CartToJointList: { carttojointlist: readonly CartToJoint[] };
  JointToCartListV1: { jointtocartlist: readonly JointToCart[]; systemId?: number };
  CartToJointListV1: { carttojointlist: readonly CartToJoint[]; systemId?: number };
}

export interface MotionRequests extends KinematicsMessages {
  MotionProgram: MotionProgram;
  MotionProgramV1: MotionProgram & { systemId: number };
  MotionProgramListV1: { motionprogramlist: readonly MotionRequests['MotionProgramV1'][] };
}

export const motionHashes: Record<keyof MotionRequests, number> = {
  CartToJointList: 0x146a3750,
  CartToJointListV1: 0x9a66947c,
  JointToCartList: 0x2f122502,
  JointToCartListV1: 0xd4b4a2a9,
  MotionProgram: 0x5ba34516,
  MotionProgramListV1: 0xee356e3a,
  MotionProgramV1: 0x8521a67b,
};

export const ConstraintType = { TIMEANDACC: 0, TIMEANDTIMEACC: 1, VELANDACC: 2 } as const;
export const WaypointConstraintType = { POSITION: 0, TIME: 1, ACCELERATION: 2 } as const;
export const FrameType = { FLANGE: 0, TOOLTIP: 1 } as const;
