import { isList, isRecord } from '../../../src/support/collections';
import { t } from '../../kit/editor/red';
import { element } from '../../kit/editor/widgets';
import { pointsOf } from './move-step';
import { emptyPoint } from './points';
import { drawRow, type Row, type RowOwner } from './step-row';

/** A line takes milliseconds to draw, and a longer program was not typed in. */
const MAX_LINES = 500;

export interface StepTable {
  steps(): unknown[];
  redraw(): void;
}

function linesIn(step: unknown): number {
  return (isRecord(step) && pointsOf(step.moveJ ?? step.moveL ?? step.moveC)?.length) || 1;
}

/** Why the table cannot show what a node holds. */
export function whyNoTable(steps: unknown): string | undefined {
  if (!isList(steps)) return t('move.notAList');
  const lines = steps.reduce((sum: number, step) => sum + linesIn(step), 0);
  return lines > MAX_LINES ? t('move.tooLong', { limit: MAX_LINES }) : undefined;
}

/** Edits a copy of `steps` in `area`. */
export function stepTable(
  area: JQuery,
  steps: readonly unknown[],
  dialog: Pick<RowOwner, 'units' | 'readArm'>,
): StepTable {
  const list = element('ol').appendTo(area);
  const drawn = new WeakMap<Element, { row: Row; redraw(): void }>();
  const items = (): JQuery => list.children(':not(.red-ui-editableList-item-deleting)');
  const rows = (): { row: Row; redraw(): void }[] =>
    items()
      .toArray()
      .flatMap((item) => drawn.get(item) ?? []);
  const current = (): unknown[] => rows().map(({ row }) => row.step);

  function add(step: unknown, after?: JQuery): void {
    list.editableList('addItem', { step });
    const item = items().last();
    after?.after(item);
    item.find('input').first().trigger('focus');
    item[0]?.scrollIntoView({ block: 'center' });
  }

  /** The neighbour moves, so that the pressed button keeps the focus. */
  function shift(item: JQuery, by: -1 | 1): void {
    const neighbour = items()[items().index(item) + by];
    if (neighbour) item[by < 0 ? 'after' : 'before'](neighbour);
    item[0]?.scrollIntoView({ block: 'nearest' });
  }

  const jointsSoFar = (): number | undefined =>
    current().flatMap((step) => (isRecord(step) && pointsOf(step.moveJ)) || [])[0]?.length;
  const blanks: Record<string, () => object> = {
    moveJ: () => ({ moveJ: emptyPoint('joints', jointsSoFar()) }),
    moveL: () => ({ moveL: emptyPoint('pose') }),
    moveC: () => ({ moveC: [emptyPoint('pose'), emptyPoint('pose'), emptyPoint('pose')] }),
    set: () => ({ set: '' }),
    delay: () => ({ wait: 0.5 }),
    wait: () => ({ wait: '' }),
  };

  list.editableList({
    height: 'auto',
    addButton: false,
    scrollOnAdd: false,
    removable: true,
    sortable: true,
    buttons: Object.entries(blanks).map(([name, blank]) => ({
      icon: 'fa fa-plus',
      label: t(`move.kinds.${name}`),
      click: () => add(blank()),
    })),
    addItem(content: JQuery, _index: number, { step }: Row) {
      const item = content.parent();
      const row = { step: structuredClone(step) };
      const owner = { ...dialog, shift: (by: -1 | 1) => shift(item, by), copy: () => add(row.step, item) };
      drawn.set(item[0] as Element, { row, redraw: drawRow(element('div').appendTo(content), row, owner) });
    },
  });
  list.editableList(
    'addItems',
    steps.map((step) => ({ step })),
  );
  return { steps: current, redraw: () => rows().forEach((each) => each.redraw()) };
}
