import { element, selectInput, valueOf } from '../../kit/editor/widgets';

const POLLS_BETWEEN_LISTS = 8;

/** A choice among the running nodes of one type, which keeps itself up to date as it is polled. */
export class NodeSelect {
  readonly root = selectInput([], '');
  private listed = '';
  private polls = 0;

  constructor(
    label: string,
    private readonly list: () => Promise<{ id: string; name: string }[]>,
  ) {
    this.root.attr('aria-label', label);
  }

  /** The node's id, or '' where there is none. */
  async chosen(): Promise<string> {
    if (this.polls++ % POLLS_BETWEEN_LISTS === 0) await this.refresh();
    return valueOf(this.root);
  }

  /** The next poll asks for the list again. */
  forget(): void {
    this.polls = 0;
  }

  private async refresh(): Promise<void> {
    const nodes = await this.list();
    if (this.listed === (this.listed = JSON.stringify(nodes))) return;
    const before = valueOf(this.root);
    this.root.empty().append(nodes.map(({ id, name }) => element('option', '', name).val(id)));
    if (nodes.some(({ id }) => id === before)) this.root.val(before);
  }
}
