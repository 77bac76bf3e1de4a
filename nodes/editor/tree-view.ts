import type { PathEntry } from '../admin/api';
import { isBranch, nameOf } from './path-text';
import { t } from './red';
import { ask, debounced, reasonOf } from './server';
import { checkInput, element, say, textInput, valueOf } from './widgets';

export interface TreeItem {
  entry?: PathEntry;
  element: JQuery;
  icon?: string;
  checkbox?: boolean;
  selected?: boolean;
  children?: (done: (children: TreeItem[]) => void) => void;
}

export interface TreeViewOptions {
  connection(): string;
  /** Adds to a row what its owner wants to show and do there. */
  decorate(item: TreeItem, entry: PathEntry): void;
  selected?(item: TreeItem, entry: PathEntry, confirmed: boolean): void;
}

/** A searchable tree of a controller's parameters, which fetches a branch only when it is opened. */
export class TreeView {
  readonly root = element('div', 'mcx-tree');
  private readonly list = element('div', 'mcx-tree-list');
  private readonly message = element('div', 'mcx-message');
  private readonly search = textInput('', t('tree.search'));
  private plumbing = false;
  /** The last load failed, so the owner may want to try again. */
  failed = false;

  readonly reload = debounced(150, async (isLatest) => {
    const text = valueOf(this.search).trim();
    try {
      if (this.options.connection() === '') throw new Error(t('paths.noConnection'));
      const items = await (text === '' ? this.childrenOf('', 0) : this.found(text));
      if (isLatest()) this.show(items, items.length === 0 ? t('tree.nothing') : '', false);
    } catch (error) {
      if (isLatest()) this.show([], reasonOf(error), true);
    }
  });

  constructor(private readonly options: TreeViewOptions) {
    const plumbing = checkInput(t('tree.plumbing'), false, (checked) => {
      this.plumbing = checked;
      this.reload();
    });
    this.root.append(
      element('div', 'mcx-bar').append(element('div', 'mcx-grow').append(this.search), plumbing),
      this.message,
      this.list,
    );
    this.search.searchBox({ delay: 100, change: this.reload });
    this.list.treeList({ data: [], autoSelect: false });
    this.list.on('treelistselect treelistconfirm', (event, item?: TreeItem) => {
      if (item?.entry) options.selected?.(item, item.entry, event.type === 'treelistconfirm');
    });
  }

  clear(): void {
    this.show([], '', false);
  }

  /** The rows that can be seen without scrolling. */
  onScreen(selector: string): HTMLElement[] {
    const frame = this.list[0]?.getBoundingClientRect();
    return this.list
      .find(selector)
      .toArray()
      .filter((row) => {
        const { top, bottom, height } = row.getBoundingClientRect();
        return frame !== undefined && height > 0 && bottom > frame.top && top < frame.bottom;
      });
  }

  private show(items: TreeItem[], message: string, failed: boolean): void {
    this.failed = failed;
    say(this.message, 'muted', message).toggle(message !== '');
    this.list.treeList('data', items);
  }

  private async found(text: string): Promise<TreeItem[]> {
    const { entries, more } = await ask('search', {
      connection: this.options.connection(),
      text,
      plumbing: this.plumbing,
    });
    return [
      ...entries.map((entry) => this.itemOf(entry, true)),
      ...(more ? [{ element: element('span', 'mcx-muted', t('tree.narrow')) }] : []),
    ];
  }

  private async childrenOf(path: string, offset: number): Promise<TreeItem[]> {
    const { entries, more } = await ask('children', {
      connection: this.options.connection(),
      path,
      offset,
      plumbing: this.plumbing,
    });
    const rest = {
      element: element('span', 'mcx-muted', t('tree.more')),
      children: this.loader(path, offset + entries.length),
    };
    return [...entries.map((entry) => this.itemOf(entry, false)), ...(more ? [rest] : [])];
  }

  private loader(path: string, offset: number): TreeItem['children'] {
    return (done) =>
      void this.childrenOf(path, offset).then(done, (error: unknown) =>
        done([{ element: element('span', 'mcx-bad', reasonOf(error)) }]),
      );
  }

  private itemOf(entry: PathEntry, withParent: boolean): TreeItem {
    const name = element('span', 'mcx-name', nameOf(entry.path));
    if (withParent) name.append(element('div', 'mcx-muted', entry.path.slice(0, -nameOf(entry.path).length)));
    const item: TreeItem = { entry, element: element('div', 'mcx-tree-row').attr('title', entry.path).append(name) };
    if (isBranch(entry)) item.children = this.loader(entry.path, 0);
    this.options.decorate(item, entry);
    return item;
  }
}
