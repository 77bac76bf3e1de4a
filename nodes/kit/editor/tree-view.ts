import type { PathEntry } from '../api';
import { isBranch, labelOf, nameOf, sourceOf } from './path-text';
import { t } from './red';
import { askTree, debounced, reasonOf } from './server';
import { checkInput, element, say, textInput, valueOf } from './widgets';

export interface TreeItem {
  entry?: PathEntry;
  element: JQuery;
  icon?: string;
  checkbox?: boolean;
  selected?: boolean;
  expanded?: boolean;
  collapsible?: boolean;
  parent?: TreeItem;
  children?: TreeItem[] | ((done: (children: TreeItem[]) => void) => void);
  /** For a row that is a command rather than a path. */
  activate?(): void;
  /** Added by Node-RED once the row is drawn. */
  treeList?: { parentList: JQuery };
}

export interface TreeViewOptions {
  connection(): string;
  pathsOnly?: boolean;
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
  /** The last item of each branch, so that what was open is open again after a reload. */
  private readonly branches = new Map<string, TreeItem>();
  private plumbing = false;
  /** The last load failed, so the owner may want to try again. */
  failed = false;

  readonly reload = debounced(150, async (isLatest) => {
    const text = valueOf(this.search).trim();
    try {
      if (this.options.connection() === '') throw new Error(t('paths.noConnection'));
      const items = await (text === '' ? this.childrenOf('') : this.found(text));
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
      item?.activate?.();
      if (item?.entry) options.selected?.(item, item.entry, event.type === 'treelistconfirm');
    });
  }

  clear(): void {
    this.branches.clear();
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
    const { entries, more } = await askTree('search', {
      connection: this.options.connection(),
      pathsOnly: this.options.pathsOnly,
      text,
      plumbing: this.plumbing,
    });
    return [
      ...entries.map((entry) => this.itemOf(entry, true)),
      ...(more ? [{ element: element('span', 'mcx-muted', t('tree.narrow')) }] : []),
    ];
  }

  /** Adds the next page to `siblings`, and returns them all. */
  private async childrenOf(path: string, siblings: TreeItem[] = []): Promise<TreeItem[]> {
    const { entries, more } = await askTree('children', {
      connection: this.options.connection(),
      pathsOnly: this.options.pathsOnly,
      path,
      offset: siblings.filter(({ entry }) => entry).length,
      plumbing: this.plumbing,
    });
    siblings.push(
      ...entries.map((entry) => this.itemOf(entry, false)),
      ...(more ? [this.moreRow(path, siblings)] : []),
    );
    return siblings;
  }

  /** A row that gives way to the next page. */
  private moreRow(path: string, siblings: TreeItem[]): TreeItem {
    let loading = false;
    const load = async (): Promise<void> => {
      const place = siblings.indexOf(row);
      await this.childrenOf(path, siblings);
      siblings.splice(place, 1);
      const page = siblings.slice(place).map((item) => Object.assign(item, { parent: row.parent }));
      // The tree may have been loaded again meanwhile.
      if (!row.element[0]?.isConnected) return;
      row.treeList?.parentList.editableList('addItems', page);
      row.treeList?.parentList.editableList('removeItem', row);
    };
    const row: TreeItem = {
      element: element('span', 'mcx-muted', t('tree.more')),
      activate() {
        if (loading) return;
        loading = true;
        load().catch((error: unknown) => {
          say(row.element, 'bad', reasonOf(error));
          loading = false;
        });
      },
    };
    return row;
  }

  private async open(branch: TreeItem, path: string): Promise<TreeItem[]> {
    // Node-RED throws when a branch is closed before it has its children.
    branch.collapsible = false;
    const children = await this.childrenOf(path).catch((error: unknown) => [
      { element: element('span', 'mcx-bad', reasonOf(error)) },
    ]);
    Object.assign(branch, { children, collapsible: true });
    return children;
  }

  private itemOf(entry: PathEntry, withParent: boolean): TreeItem {
    const name = element('span', 'mcx-name', labelOf(entry));
    const origin = sourceOf(entry) || entry.path.slice(0, -nameOf(entry.path).length);
    if (withParent) name.append(element('div', 'mcx-muted', origin));
    const item: TreeItem = { entry, element: element('div', 'mcx-tree-row').attr('title', entry.path).append(name) };
    if (isBranch(entry)) item.children = (done) => void this.open(item, entry.path).then(done);
    if (isBranch(entry) && !withParent) {
      item.expanded = this.branches.get(entry.path)?.expanded;
      this.branches.set(entry.path, item);
    }
    this.options.decorate(item, entry);
    return item;
  }
}
