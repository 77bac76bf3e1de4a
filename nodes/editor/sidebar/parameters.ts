import { MAX_PLOTTED_PATHS, MAX_WATCHED_PATHS, type LiveValue, type PathEntry } from '../../admin/api';
import { download } from '../files';
import { isBranch, summaryOf } from '../path-text';
import { RED, t } from '../red';
import { ask, reasonOf } from '../server';
import { TreeView, type TreeItem } from '../tree-view';
import { element, icon, iconButton, notify, say, selectInput, valueOf } from '../widgets';
import { Plot } from './plot';
import { confirmWrite } from './write-dialog';

const NOT_PLOTTABLE = ['STRING', 'CHAR', 'BYTES', 'USER_TYPE'];

/** Six digits are enough at a glance. The tooltip has them all. */
function atAGlance(text: string, { dataType }: PathEntry): string {
  return dataType === 'DOUBLE'
    ? text.replace(/-?\d+\.\d{5,}(e[+-]?\d+)?/g, (number) => String(Number(Number(number).toPrecision(6))))
    : text;
}

/** The tree of one connection with live values, and a plot. */
export class ParametersPane {
  readonly root = element('div', 'mcx-column');
  private readonly watcher = crypto.getRandomValues(new Uint32Array(4)).join('-');
  private readonly select = selectInput([], '', () => this.connectionChanged()).attr(
    'aria-label',
    t('common.connection'),
  );
  private readonly message = element('div', 'mcx-message').hide();
  private readonly plot = new Plot();
  private readonly tree = new TreeView({
    connection: () => valueOf(this.select),
    decorate: (item, entry) => this.decorate(item, entry),
  });
  private readonly rows = new WeakMap<HTMLElement, { entry: PathEntry; live?: LiveValue }>();
  private listed = '';
  private wasDown = false;

  constructor() {
    const refresh = iconButton('refresh', t('sidebar.refresh'), this.tree.reload);
    const snapshot = iconButton('camera', t('sidebar.snapshot'), () => void this.downloadSnapshot(snapshot));
    this.root.append(
      element('div', 'mcx-bar mcx-toolbar').append(this.select, refresh, snapshot),
      this.message,
      this.tree.root,
      this.plot.root,
    );
  }

  async poll(): Promise<void> {
    this.listConnections();
    const connection = valueOf(this.select);
    if (connection === '') return;
    const shown = this.tree.onScreen('.mcx-live').slice(0, MAX_WATCHED_PATHS);
    const plotted = this.plot.paths;
    try {
      const paths = shown.map((row) => this.rows.get(row)?.entry.path ?? '');
      const { values, points, readOnly } = await ask('watch', { connection, watcher: this.watcher, paths, plotted });
      if (connection !== valueOf(this.select)) return;
      shown.forEach((row, index) => this.showValue(row, values[index] ?? undefined));
      if (plotted === this.plot.paths) this.plot.extend(points);
      this.root.toggleClass('mcx-read-only', readOnly || !RED.user.hasPermission('motorcortex.write'));
      this.message.hide();
      if (this.wasDown) this.tree.reload();
      this.wasDown = false;
    } catch (error) {
      this.wasDown = true;
      say(this.message, 'warning', reasonOf(error)).toggle(!this.tree.failed);
      for (const row of shown) this.showValue(row, undefined);
    }
  }

  stop(): void {
    ask('unwatch', { watcher: this.watcher }).catch(() => undefined);
  }

  private listConnections(): void {
    const found: [string, string][] = [];
    RED.nodes.eachConfig((node) => {
      if (node.type === 'mcx-connection') found.push([node.id, RED.utils.getNodeLabel(node, node.id)]);
    });
    if (this.listed === (this.listed = JSON.stringify(found))) return;
    const before = valueOf(this.select);
    const options = found.length > 0 ? found : [['', t('sidebar.noConnections')]];
    this.select.empty().append(options.map(([id = '', label]) => element('option', '', label).val(id)));
    if (found.some(([id]) => id === before)) this.select.val(before);
    else this.connectionChanged();
  }

  private connectionChanged(): void {
    this.plot.show([]);
    this.tree.clear();
    this.tree.reload();
  }

  private decorate({ element: row }: TreeItem, entry: PathEntry): void {
    if (isBranch(entry)) return;
    const state: { entry: PathEntry; live?: LiveValue } = { entry };
    const elements =
      entry.length === 1
        ? [entry.path]
        : Array.from({ length: Math.min(entry.length, MAX_PLOTTED_PATHS) }, (_, index) => `${entry.path}[${index}]`);
    const connection = { id: valueOf(this.select), label: this.select.find(':selected').text() };
    const plot = iconButton('line-chart', t('sidebar.plot'), () => this.plot.add(elements)).css(
      'visibility',
      NOT_PLOTTABLE.includes(entry.dataType) ? 'hidden' : '',
    );
    const write = iconButton('pencil', t('sidebar.write'), () => confirmWrite(connection, entry, state.live)).addClass(
      'mcx-write',
    );
    const forced = icon('lock').addClass('mcx-forced').attr('title', t('sidebar.forced'));
    const linked = icon('link').addClass('mcx-linked').attr('title', t('sidebar.linked'));
    row
      .addClass('mcx-live')
      .attr('title', `${entry.path}\n${summaryOf(entry)}`)
      .append(forced, linked, element('span', 'mcx-value'), plot, write);
    this.rows.set(row[0] as HTMLElement, state);
  }

  private showValue(row: HTMLElement, live: LiveValue | undefined): void {
    const state = this.rows.get(row);
    if (!state) return;
    state.live = live;
    $(row)
      .toggleClass('mcx-is-forced', live?.forced ?? false)
      .toggleClass('mcx-is-linked', live?.linked ?? false);
    $(row)
      .find('.mcx-value')
      .text(live ? atAGlance(live.text, state.entry) : '…')
      .attr('title', live?.text ?? '');
  }

  private async downloadSnapshot(button: JQuery): Promise<void> {
    button.prop('disabled', true);
    try {
      const snapshot = await ask('snapshot', { connection: valueOf(this.select) });
      download(`snapshot-${snapshot.capturedAt.slice(0, 10)}.json`, JSON.stringify(snapshot));
    } catch (error) {
      notify('error', reasonOf(error));
    }
    button.prop('disabled', false);
  }
}
