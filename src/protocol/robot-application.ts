/** The paths and numbers of the vendor's robot application, as its clients use them. */

export const MAX_SYSTEM = 99;

export type RobotPaths = Record<
  | 'interpreterCommand'
  | 'interpreterState'
  | 'activateMoveToStart'
  | 'activateSemiAuto'
  | 'pointTarget'
  | 'pointMaxVel'
  | 'pointMaxAcc'
  | 'pointState'
  | 'joints'
  | 'jointsTarget'
  | 'toolPose'
  | 'toolOffset'
  | 'toolOffsetUpdate'
  | 'toolOffsetFadeTime',
  string
>;

/** System 0 is the only arm of a controller. The modules of any other end in two digits. */
export function robotPaths(system = 0): RobotPaths {
  const suffix = system === 0 ? '' : String(system).padStart(2, '0');
  const interpreter = `root/MotionInterpreter${suffix}`;
  const arm = `root/ManipulatorControl${suffix}`;
  return {
    interpreterCommand: `${interpreter}/interpreterCommand`,
    interpreterState: `${interpreter}/actualStateOut`,
    activateMoveToStart: `${arm}/activateMoveToStart`,
    activateSemiAuto: `${arm}/activateSemiAuto`,
    pointTarget: `${arm}/semiAutoMotionGenerator/target`,
    pointMaxVel: `${arm}/semiAutoMotionGenerator/maxVel`,
    pointMaxAcc: `${arm}/semiAutoMotionGenerator/maxAcc`,
    pointState: `${arm}/semiAutoMotionGenerator/motionGenStateOut`,
    joints: `${arm}/jointPositionsActual`,
    jointsTarget: `${arm}/jointPositionsTarget`,
    toolPose: `${arm}/manipulatorToolPoseActual`,
    toolOffset: `${arm}/mechanism/ttOffset`,
    toolOffsetUpdate: `${arm}/mechanism/update`,
    toolOffsetFadeTime: `${arm}/mechanism/tooltipFader/fadeTime`,
  };
}

export const InterpreterCommand = {
  PLAY: 2,
  MOVE_TO_START: 3,
  PAUSE: 4,
  STOP: 5,
  RESET: 6,
  PLAY_FROM_ACTUAL: 20,
} as const;

/** NOT_ALLOWED: the arm is not where the program starts or resumes. */
export const InterpreterState = {
  STOPPED: 0,
  RUNNING: 1,
  PAUSED: 2,
  NOT_ALLOWED: 3,
  IN_TRANSITION: 100,
  DONE: 200,
} as const;

/** Of the generator that moves to a point. */
export const PointState = {
  WAITING: 0,
  NOT_ALLOWED: 2,
  ALLOWED: 3,
  READY_TO_START: 4,
  RUNNING: 5,
  PAUSING: 6,
  STOPPING: 7,
  COMPUTING: 8,
  TRAJECTORY_READY: 10,
} as const;
