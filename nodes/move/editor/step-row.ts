import { readStep, STEP_KINDS } from '../../../src/control/move/steps';
import { isRecord } from '../../../src/support/collections';
import { t } from '../../kit/editor/red';
import { reasonOf } from '../../kit/editor/server';
import { element, iconButton, say } from '../../kit/editor/widgets';
import type { PointKind } from '../api';
import { faultOf, markedFault } from './fields';
import { hasOptions, moveLines, pointsOf } from './move-step';
import { delayLines, setLines, waitLines } from './signal-step';
import type { StepView } from './step-view';
import type { Units } from './units';

export interface Row {
  step: unknown;
  showsOptions?: boolean;
}

export interface RowOwner {
  units(): Units;
  readArm(kind: PointKind): Promise<readonly number[]>;
  shift(by: -1 | 1): void;
  copy(): void;
}

interface Face {
  name: string;
  lines: JQuery[];
  isMove?: boolean;
}

const CONTROLS = 'input, select, button';

/** Undefined for a step that no fields can show. */
function faceOf(view: StepView, withOptions: boolean): Face | undefined {
  const kind = STEP_KINDS.find((each) => view.step[each] !== undefined);
  if (kind === undefined) return undefined;
  if (kind === 'set') return { name: kind, lines: setLines(view) };
  if (kind === 'wait') {
    return typeof view.step.wait === 'string'
      ? { name: kind, lines: waitLines(view) }
      : { name: 'delay', lines: delayLines(view) };
  }
  const points = pointsOf(view.step[kind]);
  return points && { name: kind, lines: moveLines(view, kind, points, withOptions), isMove: true };
}

/** Draws a step in `area`. Returns the function that draws it again. */
export function drawRow(area: JQuery, row: Row, owner: RowOwner): () => void {
  const { step } = row;
  const verdict = element('div', 'mcx-hint mcx-step-verdict').attr('role', 'alert');
  const check = (): void => void say(verdict, 'bad', markedFault(area) ?? faultOf(() => readStep(step)) ?? '');
  const take: StepView['take'] = (kind, use) => {
    say(verdict, 'muted', t('move.reading'));
    owner
      .readArm(kind)
      .then(use, (error: unknown) => say(verdict, 'bad', t('move.notRead', { reason: reasonOf(error) })));
  };
  const toggleOptions = (): void => {
    row.showsOptions = !row.showsOptions;
    redraw();
  };

  function redraw(): void {
    const focused = area
      .find(CONTROLS)
      .toArray()
      .indexOf(document.activeElement as HTMLElement);
    // A limit that is set is never out of sight.
    const pinned = isRecord(step) && hasOptions(step);
    row.showsOptions ||= pinned;
    const face = isRecord(step) ? faceOf({ step, units: owner.units(), redraw, take }, row.showsOptions) : undefined;
    const options = iconButton('sliders', t('move.options'), toggleOptions).attr(
      'aria-expanded',
      `${row.showsOptions}`,
    );
    const head = element('div', 'mcx-step-head').append(
      element('div', 'mcx-step-name', t(`move.kinds.${face?.name ?? 'unknown'}`)),
      iconButton('arrow-up', t('move.up'), () => owner.shift(-1)),
      iconButton('arrow-down', t('move.down'), () => owner.shift(1)),
      iconButton('clone', t('move.copy'), () => owner.copy()),
      face?.isMove ? options.prop('disabled', pinned) : [],
    );
    const lines = face?.lines ?? element('code', '', JSON.stringify(step));
    area.empty().append(head, element('div').append(lines, verdict));
    area.find(CONTROLS)[focused]?.focus();
    check();
  }

  area.addClass('mcx-step').on('input change', check);
  redraw();
  return redraw;
}
