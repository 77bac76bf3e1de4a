import { selectInput } from '../../kit/editor/widgets';

type NameList = 'states' | 'settable';

/**
 * Cells that follow an edit made in another row. A name takes effect as the user clicks elsewhere, and drawing the
 * tables again at that moment would take away what was clicked.
 */
export class LiveCells {
  constructor(private readonly pane: JQuery) {}

  /** `show` runs now, and on each `refresh`. */
  following(cell: JQuery, show: (cell: JQuery) => unknown): JQuery {
    show(cell);
    return cell.addClass('mcx-following').data('show', () => show(cell));
  }

  refresh(): void {
    for (const cell of this.pane.find('.mcx-following')) ($(cell).data('show') as () => void)();
  }

  nameSelect(list: NameList, ...select: Parameters<typeof selectInput>): JQuery {
    return selectInput(...select).attr('data-names', list);
  }

  renameOption(list: NameList, from: string, to: string): void {
    for (const option of this.pane.find<HTMLOptionElement>(`[data-names=${list}] option`))
      if (option.value === from) option.value = option.text = to;
  }
}
