import { TAGS_BRANCH, type PathEntry } from '../../kit/api';
import { openDialogs, undeployedDraft } from '../../kit/editor/drafts';
import { download } from '../../kit/editor/files';
import { makeDraggable } from '../../kit/editor/path-drag';
import { isBranch, NOT_NUMERIC, summaryOf } from '../../kit/editor/path-text';
import { RED, t } from '../../kit/editor/red';
import { askerOf, reasonOf } from '../../kit/editor/server';
import { TreeView, type TreeItem } from '../../kit/editor/tree-view';
import { element, icon, iconButton, notify, say, selectInput, textButton, valueOf } from '../../kit/editor/widgets';
import { MAX_PLOTTED_PATHS, MAX_WATCHED_PATHS, type LiveValue, type WatchAnswer, type SidebarRoutes } from '../api';
import { sixDigits } from './glance';
import { addController, addSimulator } from './new-nodes';
import { Plot } from './plot';
import { confirmWrite } from './write-dialog';

const ask = askerOf<SidebarRoutes>();

/** Without it, values would look live for as long as Node-RED hangs. */
const WATCH_TIMEOUT_MS = 3000;

const atAGlance = (text: string, { dataType }: PathEntry): string =>
  dataType === 'DOUBLE' || dataType === 'FLOAT' ? sixDigits(text) : text;

/** The tree of one connection with live values, and a plot. */
export class ParametersPane {
  readonly root = element('div', 'mcx-column');
  private readonly watcher = crypto.getRandomValues(new Uint32Array(4)).join('-');
  private readonly select = selectInput([], '', () => this.connectionChanged()).attr(
    'aria-label',
    t('common.connection'),
  );
  private readonly message = element('div', 'mcx-message mcx-condition').hide();
  private readonly plot = new Plot();
  private readonly tree = new TreeView({
    connection: () => valueOf(this.select),
    decorate: (item, entry) => this.decorate(item, entry),
  });
  private readonly rows = new WeakMap<HTMLElement, { entry: PathEntry; live?: LiveValue }>();
  private listed = '';
  /** The undeployed settings that the tree is of, or '' for a deployed connection. */
  private draft = '';
  private withValues: HTMLElement[] = [];
  /** The last answer, unless the connection has failed or been changed since. */
  private current: WatchAnswer | undefined;
  /** What the tree and the plot were drawn from. */
  private drawn: { revision: string; target: string } | undefined;

  constructor() {
    const refresh = iconButton('refresh', t('sidebar.refresh'), this.tree.reload);
    const snapshot = iconButton('camera', t('sidebar.snapshot'), () => void this.downloadSnapshot(snapshot));
    snapshot.addClass('mcx-snapshot');
    this.root.append(
      element('div', 'mcx-welcome').append(
        element('p', '', t('sidebar.noConnections')),
        textButton('flask', t('sidebar.addSimulator'), addSimulator),
        textButton('plug', t('sidebar.addController'), addController),
      ),
      element('div', 'mcx-bar mcx-toolbar').append(this.select, refresh, snapshot),
      this.message,
      this.tree.root,
      this.plot.root,
    );
  }

  async poll(): Promise<void> {
    this.listConnections();
    const connection = valueOf(this.select);
    if (connection === '' || this.followDraft(connection)) return;
    const shown = this.tree.onScreen('.mcx-live').slice(0, MAX_WATCHED_PATHS);
    const plotted = this.plot.paths;
    this.keepValuesOf(shown);
    try {
      const paths = shown.map((row) => this.rows.get(row)?.entry.path ?? '');
      const answer = await ask('watch', { connection, watcher: this.watcher, paths, plotted }, WATCH_TIMEOUT_MS);
      if (connection !== valueOf(this.select)) return;
      this.followTarget(answer);
      shown.forEach((row, index) => this.showValue(row, answer.values[index] ?? undefined));
      if (plotted === this.plot.paths) this.plot.extend(answer.plot.points, answer.plot.periodMs);
      this.showCondition(answer);
    } catch (error) {
      if (connection !== valueOf(this.select)) return;
      this.current = undefined;
      // A branch that was opened meanwhile holds only an error.
      if (this.drawn) this.drawn.revision = '';
      say(this.message, 'warning', reasonOf(error)).toggle(!this.tree.failed);
      this.plot.root.addClass('mcx-stale');
      this.keepValuesOf([]);
    }
  }

  stop(): void {
    this.keepValuesOf([]);
    ask('unwatch', { watcher: this.watcher }).catch(() => undefined);
  }

  private listConnections(): void {
    const found: [string, string][] = [];
    RED.nodes.eachConfig((node) => {
      if (node.type === 'mcx-connection') found.push([node.id, RED.utils.getNodeLabel(node, node.id)]);
    });
    if (this.listed === (this.listed = JSON.stringify(found))) return;
    const before = valueOf(this.select);
    this.root.toggleClass('mcx-unconnected', found.length === 0);
    this.select.empty().append(found.map(([id, label]) => element('option', '', label).val(id)));
    if (found.some(([id]) => id === before)) this.select.val(before);
    else this.connectionChanged();
  }

  /** Tells whether the tree is of undeployed settings. Values and writes would then be another controller's. */
  private followDraft(connection: string): boolean {
    // An address that is still being typed is not dialled.
    if (openDialogs.has(connection)) return this.draft !== '';
    const draft = RED.user.hasPermission('motorcortex.write') ? undeployedDraft(connection) : undefined;
    if (this.draft !== (this.draft = draft ? JSON.stringify(draft) : '')) {
      this.stop();
      this.current = this.drawn = undefined;
      this.root.toggleClass('mcx-undeployed', draft !== undefined);
      this.tree.reload();
    }
    if (draft) say(this.message, 'muted', t('sidebar.undeployed')).show();
    return draft !== undefined;
  }

  private followTarget(answer: WatchAnswer): void {
    const { drawn } = this;
    if (drawn && drawn.target !== answer.target.name) this.plot.show([]);
    if ((drawn && drawn.revision !== answer.revision) || (!this.current && this.tree.failed)) this.tree.reload();
    this.drawn = { revision: answer.revision, target: answer.target.name };
    this.current = answer;
  }

  private showCondition({ readOnly, stale, plot, problem, fromInstance, target }: WatchAnswer): void {
    this.root.toggleClass('mcx-read-only', readOnly || !RED.user.hasPermission('motorcortex.write'));
    this.tree.root.toggleClass('mcx-stale', stale);
    this.plot.root.toggleClass('mcx-stale', plot.stale);
    const warning = problem ?? (stale || plot.stale ? t('sidebar.stale') : '');
    const note = fromInstance ? t('sidebar.instance', { target: target.name }) : '';
    const text = `${warning} ${note}`.trim();
    say(this.message, warning ? 'warning' : 'muted', text).toggle(text !== '');
  }

  /** A row that is not watched shows no value, so that it cannot come back on screen with an old one. */
  private keepValuesOf(rows: HTMLElement[]): void {
    for (const row of this.withValues) if (!rows.includes(row)) this.showValue(row, undefined);
    this.withValues = rows;
  }

  private offerWrite(entry: PathEntry, live: LiveValue | undefined): void {
    if (!this.current) {
      notify('warning', t('sidebar.noTarget'));
      return;
    }
    const { target, revision, stale } = this.current;
    const shown = live?.complete && !stale ? live.text : '';
    confirmWrite({ connection: valueOf(this.select), target, entry, revision, shown, forced: live?.forced ?? false });
  }

  private connectionChanged(): void {
    this.current = this.drawn = undefined;
    this.message.hide();
    this.plot.show([]);
    this.tree.clear();
    this.tree.reload();
  }

  private decorate({ element: row }: TreeItem, entry: PathEntry): void {
    if (entry.path === TAGS_BRANCH) return;
    makeDraggable(row, () => ({ connection: valueOf(this.select), entry }));
    // Node-RED's own way to copy also works over plain http.
    const copy = iconButton('clipboard', t('sidebar.copy'), () => {
      RED.clipboard.copyText(entry.path, copy, 'clipboard.copyMessagePath');
    });
    if (isBranch(entry)) return void row.append(copy);
    const state: { entry: PathEntry; live?: LiveValue } = { entry };
    const elements =
      entry.length === 1
        ? [entry.path]
        : Array.from({ length: Math.min(entry.length, MAX_PLOTTED_PATHS) }, (_, index) => `${entry.path}[${index}]`);
    const plot = iconButton('line-chart', t('sidebar.plot'), () => this.plot.add(elements)).css(
      'visibility',
      NOT_NUMERIC.includes(entry.dataType) ? 'hidden' : '',
    );
    const write = iconButton('pencil', t('sidebar.write'), () => this.offerWrite(entry, state.live)).addClass(
      'mcx-write',
    );
    if (entry.tag?.bit !== undefined) write.css('visibility', 'hidden');
    const unit = entry.tag && entry.unit !== '' ? element('span', 'mcx-unit', entry.unit) : [];
    const forced = icon('lock').addClass('mcx-forced').attr('title', t('sidebar.forced'));
    const linked = icon('link').addClass('mcx-linked').attr('title', t('sidebar.linked'));
    row
      .addClass('mcx-live')
      .attr('title', `${entry.path}\n${summaryOf(entry)}`)
      .append(forced, linked, element('span', 'mcx-value'), unit, plot.addClass('mcx-to-plot'), write, copy);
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
