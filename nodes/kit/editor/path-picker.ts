import { TAGS_BRANCH } from '../api';
import { isBranch, summaryOf } from './path-text';
import { RED, t } from './red';
import { TreeView } from './tree-view';
import { element } from './widgets';

/** Opens the tree in a tray. With `many`, rows have checkboxes. */
export function pickPaths(
  connection: string,
  many: boolean,
  picked: (paths: string[]) => void,
  pathsOnly = false,
): void {
  const chosen = new Set<string>();
  const count = element('div', 'mcx-message mcx-muted', t('tree.chosen', { count: 0 }));
  let closing = false;
  const close = (closed?: () => unknown): void => {
    // A second call would close the dialog beneath, with all that was entered there.
    if (!closing) RED.tray.close(closed);
    closing = true;
  };
  // The dialog beneath is off the page until the tray has closed.
  const finish = (): void => close(() => chosen.size > 0 && picked([...chosen]));
  const onKey = (event: KeyboardEvent): void => {
    const withControl = event.ctrlKey || event.metaKey;
    const clearsSearch =
      !withControl && $(event.target as HTMLElement).is(':text') && (event.target as HTMLInputElement).value !== '';
    if (event.key === 'Escape' && !clearsSearch) close();
    else if (event.key === 'Enter' && withControl) finish();
    else return;
    event.stopPropagation();
  };
  const tree = new TreeView({
    connection: () => connection,
    pathsOnly,
    decorate(item, entry) {
      if (!isBranch(entry)) item.element.append(element('span', 'mcx-muted', summaryOf(entry, false)));
      if (many && entry.path !== TAGS_BRANCH) Object.assign(item, { checkbox: true, selected: chosen.has(entry.path) });
    },
    selected(item, { path }, confirmed) {
      if (path === TAGS_BRANCH) return;
      if (!many) chosen.clear();
      if (!many || item.selected) chosen.add(path);
      else chosen.delete(path);
      count.text(many ? t('tree.chosen', { count: chosen.size }) : path);
      if (confirmed) finish();
    },
  });
  RED.tray.show({
    title: t('tree.title'),
    width: 560,
    buttons: [
      { text: t('common.cancel'), click: () => close() },
      { id: 'mcx-picker-done', text: t('tree.use'), class: 'primary', click: finish },
    ],
    open(tray: JQuery) {
      tray.find('.red-ui-tray-body').append(element('div', 'mcx-picker').append(tree.root, count));
      tray[0]?.addEventListener('keydown', onKey, true);
      tree.reload();
    },
  });
}
