import {
  DEFAULT_SMOOTHING,
  MAX_JOINTS,
  positive,
  readStep,
  STEP_OPTIONS,
  type MoveStep,
} from '../../../src/control/move/steps';
import { isList } from '../../../src/support/collections';
import { t } from '../../kit/editor/red';
import { element, iconButton, selectInput } from '../../kit/editor/widgets';
import type { PointKind } from '../api';
import { captioned, numberField } from './fields';
import { limitField, LIMITS } from './limits';
import { emptyPoint, pointFields } from './points';
import { setOption, type StepView } from './step-view';

type Kind = MoveStep['kind'];

const pointKindOf = (kind: Kind): PointKind => (kind === 'moveJ' ? 'joints' : 'pose');

/** The step's own arrays, whether it is written with one point or with a list. Undefined if it has neither. */
export function pointsOf(written: unknown): unknown[][] | undefined {
  if (!isList(written) || written.length === 0) return undefined;
  if (!written.some(isList)) return [written];
  return written.every(isList) ? written : undefined;
}

function setPoints(view: StepView, kind: Kind, points: unknown[][]): void {
  view.step[kind] = points.length === 1 ? points[0] : points;
  view.redraw();
}

function takeButton(view: StepView, kind: PointKind, use: (point: unknown[]) => void): JQuery {
  const take = (): void => view.take(kind, (point) => use([...point]));
  return iconButton('crosshairs', t(`move.take.${kind}`), take).append(' ', element('span', '', t('move.take.label')));
}

function pointLine(view: StepView, kind: Kind, points: unknown[][], point: unknown[]): JQuery {
  const pointKind = pointKindOf(kind);
  const take = takeButton(view, pointKind, (taken) => {
    point.splice(0, point.length, ...taken);
    view.redraw();
  });
  const add = iconButton('plus', t('move.addPoint'), () =>
    setPoints(
      view,
      kind,
      points.flatMap((each) => (each === point ? [each, emptyPoint(pointKind, point.length)] : [each])),
    ),
  );
  const remove = iconButton('minus', t('move.removePoint'), () =>
    setPoints(
      view,
      kind,
      points.filter((each) => each !== point),
    ),
  );
  const isWholeArc = kind === 'moveC' && points.length === 3;
  add.prop('disabled', isWholeArc);
  remove.prop('disabled', isWholeArc || points.length === 1);
  return element('div', 'mcx-line').append(pointFields(pointKind, point, view.units), take, add, remove);
}

function jointCount(view: StepView, points: unknown[][]): JQuery {
  const counts = Array.from({ length: MAX_JOINTS }, (_, index) => [`${index + 1}`, `${index + 1}`] as const);
  const resize = (count: string): void =>
    setPoints(
      view,
      'moveJ',
      points.map((point) => emptyPoint('joints', Number(count)).map((empty, index) => point[index] ?? empty)),
    );
  return captioned(t('move.fields.joints'), selectInput(counts, String(points[0]?.length), resize));
}

function optionFields(view: StepView, kind: Kind, points: unknown[][]): JQuery {
  const { step, units } = view;
  const known: readonly string[] = STEP_OPTIONS[kind];
  const option = (key: string): { value: unknown; store: (value: unknown) => void } => ({
    value: step[key],
    store: (value) => setOption(step, key, value),
  });
  const fields = LIMITS.filter((limit) => known.includes(limit)).map((limit) =>
    limitField(limit, units, { ...option(limit), fallback: t('move.nodeLimit') }),
  );
  fields.push(
    numberField({
      ...option('smoothing'),
      label: t('move.fields.smoothing'),
      unit: units.plain,
      fallback: DEFAULT_SMOOTHING,
      check: (smoothing) => smoothing === '' || readStep({ moveJ: [0], smoothing }),
    }),
  );
  if (kind === 'moveJ') fields.push(jointCount(view, points));
  if (kind === 'moveC') {
    const name = t('move.fields.angle');
    fields.push(
      numberField({
        ...option('angle'),
        label: `${name}, ${units.angle.symbol}`,
        unit: units.angle,
        fallback: t('move.toThirdPoint'),
        check: (angle) => angle === '' || positive(name, angle),
      }),
    );
  }
  return element('div', 'mcx-line').append(element('div', 'mcx-fields').append(fields));
}

/** The joints that choose between the postures in which the arm can reach a pose. */
function postureLine(view: StepView): JQuery {
  const { referenceJoint } = view.step;
  const set = (joints: unknown[] | ''): void => {
    setOption(view.step, 'referenceJoint', joints);
    view.redraw();
  };
  const fields = isList(referenceJoint)
    ? pointFields('joints', referenceJoint, view.units).prepend(
        element('div', 'mcx-posture mcx-muted', t('move.posture')),
      )
    : element('div', 'mcx-fields mcx-muted', t('move.noPosture'));
  return element('div', 'mcx-line').append(
    fields,
    takeButton(view, 'joints', set),
    iconButton('plus', t('move.addPosture'), () => set(emptyPoint('joints'))).prop('disabled', isList(referenceJoint)),
    iconButton('minus', t('move.removePosture'), () => set('')).prop('disabled', referenceJoint === undefined),
  );
}

export const hasOptions = (step: Record<string, unknown>): boolean => Object.keys(step).length > 1;

export function moveLines(view: StepView, kind: Kind, points: unknown[][], withOptions: boolean): JQuery[] {
  const lines = points.map((point) => pointLine(view, kind, points, point));
  if (withOptions) lines.push(optionFields(view, kind, points), ...(kind === 'moveJ' ? [] : [postureLine(view)]));
  return lines;
}
