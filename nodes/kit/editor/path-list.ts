import { heightLeftFor, textValue, type Dialog } from './define';
import { chooseTextFile, download } from './files';
import { modal } from './modal';
import { formatPathList, parsePathList } from './path-csv';
import { acceptPaths } from './path-drag';
import { CONNECTION_SELECT, pathField } from './path-field';
import { pickPaths } from './path-picker';
import { tagTestFor } from './path-text';
import { t, type EditedNode } from './red';
import { chosenConfig, element, notify, say, textButton, textInput, valueOf } from './widgets';

/** A branch or a pattern stands for any number. */
const MAX_ROWS = 2000;
/** A row takes milliseconds to draw, so a long list is drawn as it is scrolled. */
const ROWS_AT_ONCE = 100;

function pathsOf(node: EditedNode): string[] {
  return [node.paths].flat().map(textValue).filter(Boolean);
}

export function pathsLabel(node: EditedNode): string | undefined {
  const [first, ...others] = pathsOf(node);
  return first && first.split('/').slice(-2).join('/') + (others.length > 0 ? ` +${others.length}` : '');
}

function askForList(add: (paths: string[]) => void): void {
  const area = element('textarea').attr({ rows: 8, 'aria-label': t('paths.import') });
  const problem = element('div', 'mcx-hint');
  const run = (): boolean => {
    const { paths, skipped, badQuoteLine } = parsePathList(valueOf(area), tagTestFor(chosenConfig(CONNECTION_SELECT)));
    if (badQuoteLine !== undefined) say(problem, 'bad', t('paths.badQuote', { line: badQuoteLine }));
    else if (paths.length === 0) say(problem, 'bad', t('paths.noneFound'));
    else add(paths);
    if (paths.length > 0 && skipped > 0) notify('warning', t('paths.skipped', { count: skipped }));
    return paths.length > 0;
  };
  const open = textButton('folder-open-o', t('files.open'), () => chooseTextFile((text) => area.val(text)));
  modal(element('div').append(element('p', '', t('paths.importHelp')), area, problem, open), [
    { text: t('paths.import'), run },
  ]);
}

function offerList(paths: readonly string[]): void {
  const area = element('textarea').attr({ rows: 8, readonly: '' }).val(formatPathList(paths, 'lines'));
  const save = (name: string, format: 'csv' | 'lines') => (): boolean => {
    download(name, formatPathList(paths, format));
    return true;
  };
  modal(element('div').append(area), [
    { text: t('paths.saveLines'), run: save('paths.txt', 'lines') },
    { text: t('paths.saveCsv'), run: save('paths.csv', 'csv') },
  ]);
}

/** Edits `node.paths` in the dialog's `.mcx-paths` element. */
export function editPathList(node: EditedNode): Dialog {
  const list = element('ol').appendTo('.mcx-paths');
  const rest = element('div', 'mcx-message mcx-muted');
  let undrawn: string[] = [];
  const current = (): string[] =>
    list
      .find<HTMLInputElement>('li:not(.red-ui-editableList-item-deleting) input')
      .toArray()
      .map((input) => input.value.trim())
      .concat(undrawn)
      .filter(Boolean);
  const drawMore = (): void => {
    list.editableList(
      'addItems',
      undrawn.splice(0, ROWS_AT_ONCE).map((path) => ({ path })),
    );
    rest.text(t('paths.undrawn', { count: undrawn.length })).toggle(undrawn.length > 0);
  };
  const show = (paths: readonly string[]): void => {
    list.editableList('empty');
    undrawn = paths.length > 0 ? [...paths] : [''];
    drawMore();
  };
  const add = (paths: string[]): void => {
    const all = [...new Set([...current(), ...paths])];
    if (all.length > MAX_ROWS) notify('error', t('paths.tooMany', { limit: MAX_ROWS }));
    else {
      show(all);
      list.children().last()[0]?.scrollIntoView({ block: 'nearest' });
    }
  };
  list.editableList({
    removable: true,
    sortable: true,
    scrollOnAdd: false,
    buttons: [
      {
        icon: 'fa fa-sitemap',
        label: t('paths.browse'),
        click: () => pickPaths(chosenConfig(CONNECTION_SELECT), true, add),
      },
      { icon: 'fa fa-upload', label: t('paths.import'), click: () => askForList(add) },
      { icon: 'fa fa-download', label: t('paths.export'), click: () => offerList(current()) },
    ],
    addItem(row: JQuery, _index: number, { path }: { path?: string }) {
      const input = textInput(path ?? '', t('paths.placeholder'));
      pathField(input.appendTo(row));
      if (path === undefined) input.trigger('focus');
    },
  });
  acceptPaths($('.mcx-paths'), ({ connection, entry }) => {
    const select = $(CONNECTION_SELECT);
    const offered = select.find('option').is((_index, option) => option.value === connection);
    if (chosenConfig(select) === '' && offered) select.val(connection).trigger('change');
    else if (chosenConfig(select) !== connection) notify('warning', t('paths.otherConnection'));
    add([entry.path]);
  });
  const scrolling = new IntersectionObserver((changes) => changes.at(-1)?.isIntersecting && drawMore());
  scrolling.observe(rest.insertAfter(list)[0] as HTMLElement);
  show(pathsOf(node));
  return {
    close: () => scrolling.disconnect(),
    save: () => (node.paths = current()),
    resize: () => list.editableList('height', heightLeftFor($('.mcx-paths')) - 30),
  };
}
