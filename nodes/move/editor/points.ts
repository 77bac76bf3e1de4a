import { POSE_LENGTH, readJoints } from '../../../src/control/move/steps';
import { t } from '../../kit/editor/red';
import { element } from '../../kit/editor/widgets';
import type { PointKind } from '../api';
import { faultOf, numberField } from './fields';
import type { Units } from './units';

const POSE_AXES = ['X', 'Y', 'Z', 'Rz', 'Ry', 'Rx'];
const USUAL_JOINTS = 6;

/** Empty, and not zeros: those would be a place that the arm could be sent to. */
export function emptyPoint(kind: PointKind, joints = USUAL_JOINTS): unknown[] {
  return Array<unknown>(kind === 'pose' ? POSE_LENGTH : joints).fill('');
}

/** A field for each coordinate. They edit `point` in place. */
export function pointFields(kind: PointKind, point: unknown[], units: Units): JQuery {
  const fields = point.map((value, index) => {
    const name = kind === 'pose' ? (POSE_AXES[index] ?? '?') : `J${index + 1}`;
    const unit = kind === 'pose' && index < 3 ? units.length : units.angle;
    return numberField({
      label: `${name}, ${unit.symbol}`,
      unit,
      value,
      check(shown) {
        if (faultOf(() => readJoints(name, [shown]))) {
          throw new Error(t(shown === '' ? 'move.emptyCoordinate' : 'move.badCoordinate', { name, text: shown }));
        }
      },
      store(stored) {
        point[index] = stored;
      },
    });
  });
  return element('div', 'mcx-fields').append(fields);
}
