import type { OnConnection, Route } from '../kit/api';

export type PointKind = 'joints' | 'pose';

export interface MoveRoutes {
  /** Where the arm is now, in metres and radians. */
  armPosition: Route<OnConnection & { system: number; kind: PointKind }, readonly number[]>;
}
