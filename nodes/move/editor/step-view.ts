import type { PointKind } from '../api';
import type { Units } from './units';

/** What the fields of one step work with. */
export interface StepView {
  /** As it is stored. The fields edit it in place, so that what is not edited stays exactly as it was. */
  step: Record<string, unknown>;
  units: Units;
  redraw(): void;
  /** Calls `use` with where the arm is now, or shows why that cannot be read. */
  take(kind: PointKind, use: (point: readonly number[]) => void): void;
}

/** An empty field leaves its key out. */
export function setOption(step: Record<string, unknown>, key: string, value: unknown): void {
  if (value === '' || value === undefined) Reflect.deleteProperty(step, key);
  else step[key] = value;
}
