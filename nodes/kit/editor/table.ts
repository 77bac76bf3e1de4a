import { element } from './widgets';

export interface TableOptions<Row> {
  title: string;
  /** A heading and a CSS grid width for each column. */
  columns: [heading: string, width: string][];
  rows(): Row[];
  cells(row: Row): JQuery[];
  /** The row leaves the table by itself. */
  remove(row: Row): void;
  buttons: { label: string; click(): void }[];
}

const CONTROLS = 'input, select, button';

/** Rows in one of Node-RED's editable lists, appended to `container`. Returns the function that draws them again. */
export function editableTable<Row>(container: JQuery, options: TableOptions<Row>): () => void {
  const grid = (): JQuery =>
    element('div', 'mcx-grid').css('grid-template-columns', options.columns.map(([, width]) => width).join(' '));
  const list = element('ol');
  container.append(element('div', 'mcx-table').append(element('div', 'mcx-heading', options.title), list));
  list.editableList({
    header: grid().append(options.columns.map(([heading]) => element('span', 'mcx-muted', heading))),
    height: 'auto',
    addButton: false,
    scrollOnAdd: false,
    removable: true,
    buttons: options.buttons.map((button) => ({
      icon: 'fa fa-plus',
      label: button.label,
      click: () => button.click(),
    })),
    addItem(item: JQuery, _index: number, { row }: { row: Row }) {
      item.append(grid().append(options.cells(row)));
      // The list tells of a removal only once the row has faded, and the dialog may be saved before that.
      item.siblings('.red-ui-editableList-item-remove').one('click', () => {
        item.parent().prop('inert', true);
        options.remove(row);
      });
    },
  });
  const draw = (): void => {
    const focused = list
      .find(CONTROLS)
      .not('[inert] *')
      .toArray()
      .indexOf(document.activeElement as HTMLElement);
    list.editableList('empty');
    list.editableList(
      'addItems',
      options.rows().map((row) => ({ row })),
    );
    list.find(CONTROLS)[focused]?.focus();
  };
  draw();
  return draw;
}
