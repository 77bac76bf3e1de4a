import { Code, tabbed } from './code';
import { heightLeftFor, type Dialog } from './define';
import { parseObject, patchJson, type JsonObject, type Move } from './json-patch';
import { modal } from './modal';
import { t } from './red';
import { element, say } from './widgets';

export interface JsonViewsOptions {
  text: string;
  /** Of the first tab, where that shows no tables. */
  label?: string;
  /** Draws tables that change `model` in place and then call `commit`. Returns why it cannot, if so. */
  drawTables(pane: JQuery, model: JsonObject, commit: (moves?: Move[]) => void): string | undefined;
  changed(): void;
}

/** One JSON text, seen as tables or as code. */
export class JsonViews {
  readonly code: Code;
  closed = false;
  private readonly tables = element('div', 'mcx-pane mcx-scrolling');
  private readonly codePane = element('div', 'mcx-pane');
  private readonly tabs: ReturnType<typeof tabbed>;
  /** Kept apart from the editor, which may change the line endings of a text that nobody has touched. */
  private current: string;

  constructor(
    container: JQuery,
    private readonly options: JsonViewsOptions,
  ) {
    const [strip, panes] = [element('div'), element('div', 'mcx-panes')];
    container.append(strip, panes.append(this.tables, this.codePane));
    this.current = options.text;
    this.code = new Code(this.codePane, 'json', options.text, () => {
      this.current = this.code.text;
      options.changed();
    });
    const tabs = [
      { id: 'table', label: options.label ?? t('code.table') },
      { id: 'json', label: t('code.json') },
    ];
    this.tabs = tabbed(strip, tabs, (id) => this.show(id));
    if (!parseObject(options.text)) this.tabs.select('json');
  }

  get text(): string {
    return this.current;
  }

  /** The dialog in which `area`, which holds these views, takes the height that is left. */
  asDialog(area: JQuery, save: () => void): Dialog {
    return {
      save,
      resize: () => {
        area.height(heightLeftFor(area));
        this.tabs.resize();
        this.code.resize();
      },
      close: () => {
        this.closed = true;
        this.code.destroy();
      },
    };
  }

  /** Asks first, unless the present text is one that nobody wrote. */
  replace(text: string, stockTexts: readonly string[], question: string): void {
    const run = (): boolean => {
      this.store(text);
      if (this.tables.is(':visible')) this.show('table');
      return true;
    };
    if (['', text, ...stockTexts].includes(this.current)) run();
    else modal(element('p', '', question), [{ text: t('code.replace'), run }]);
  }

  private store(text: string): void {
    if (text !== this.current) this.code.text = this.current = text;
    this.options.changed();
  }

  private show(id: string): void {
    this.tables.empty().toggle(id === 'table');
    this.codePane.toggle(id === 'json');
    this.code.resize();
    if (id !== 'table') return;
    const model = parseObject(this.current);
    const obstacle = model
      ? this.options.drawTables(this.tables, model, (moves) => this.store(patchJson(this.current, model, moves)))
      : t('code.notJson');
    if (obstacle) this.tables.append(say(element('div', 'mcx-message'), 'warning', obstacle));
  }
}
