import { readAlarmTexts } from '../../../src/control/machine/alarm-texts';
import { isList, isRecord } from '../../../src/support/collections';
import { messageOf } from '../../../src/support/text';
import { textValue } from '../../kit/editor/define';
import { t, type EditedNode, type Property } from '../../kit/editor/red';
import { editableTable } from '../../kit/editor/table';
import { element, say, textInput } from '../../kit/editor/widgets';

type Row = Record<string, unknown>;

function faultIn(rows: unknown): string | undefined {
  try {
    readAlarmTexts(rows);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

export const alarmTextsProperty: Property = { value: [], validate: (rows) => faultIn(rows) ?? true };

/** Edits `node.alarmTexts` in `area`. Returns the function that saves them. */
export function editAlarmTexts(area: JQuery, node: EditedNode): () => void {
  let rows: Row[] = isList(node.alarmTexts) ? node.alarmTexts.filter(isRecord).map((row) => ({ ...row })) : [];
  const filledIn = (): Row[] => rows.filter((row) => Object.values(row).some((cell) => textValue(cell) !== ''));
  const before = JSON.stringify(filledIn());
  const verdict = element('div', 'mcx-hint');
  const check = (): void => void say(verdict, 'bad', faultIn(filledIn()) ?? '');
  const cell = (row: Row, key: string, placeholder: string): JQuery =>
    textInput(textValue(row[key]), placeholder, (text) => {
      row[key] = text;
      check();
    }).attr('aria-label', t(`machine.${key}`));
  const add = (): void => {
    rows.push({ code: '', text: '' });
    redraw();
  };
  const redraw: () => void = editableTable<Row>(area, {
    title: t('machine.alarmTexts'),
    columns: [
      [t('machine.code'), '90px'],
      [t('machine.subsystem'), '80px'],
      [t('machine.text'), '1fr'],
    ],
    rows: () => rows,
    cells: (row) => [cell(row, 'code', ''), cell(row, 'subsystem', t('machine.any')), cell(row, 'text', '')],
    remove(row) {
      rows = rows.filter((other) => other !== row);
      check();
    },
    buttons: [{ label: t('machine.addText'), click: add }],
  });
  area.append(say(verdict, 'bad', faultIn(node.alarmTexts) ?? ''));
  return () => {
    if (JSON.stringify(filledIn()) !== before) node.alarmTexts = filledIn();
  };
}
