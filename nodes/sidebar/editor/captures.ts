import { MAX_TRACES, type CaptureRoutes, type CaptureView } from '../../kit/capture-api';
import { t } from '../../kit/editor/red';
import { askerOf, reasonOf } from '../../kit/editor/server';
import { element, iconButton, notify, say, selectInput, valueOf } from '../../kit/editor/widgets';
import { downloadCapture } from './capture-csv';
import { CapturePlot } from './capture-plot';
import './captures.css';
import { NodeSelect } from './node-select';

const ask = askerOf<CaptureRoutes>();

function summaryOf({ triggerTime, rows, missed, cutShort }: CaptureView): string {
  return [
    t('sidebar.captured', { time: new Date(triggerTime).toLocaleString(), rows }),
    missed > 0 ? t('sidebar.missed', { missed }) : '',
    cutShort ? t(`sidebar.cutShort.${cutShort}`) : '',
  ].join(' ');
}

/** The last capture of one running capture node. */
export class CapturesPane {
  readonly root = element('div', 'mcx-column mcx-captures');
  private readonly nodes = new NodeSelect(t('sidebar.captures'), () => ask('captures', {}));
  private readonly save = iconButton('download', t('sidebar.downloadCapture'), () => void this.download());
  private readonly message = element('div', 'mcx-message');
  private readonly plot = new CapturePlot((key) => this.choose(this.plotted.filter((other) => other !== key)));
  private readonly adder = selectInput([], '', (key) => this.choose([...this.plotted, key]));
  /** By node, once the user has changed them. */
  private readonly choices = new Map<string, string[]>();
  private plotted: string[] = [];
  private revision = '';

  constructor() {
    this.root.append(
      element('div', 'mcx-bar mcx-toolbar').append(this.nodes.root, this.save),
      this.message,
      this.plot.root,
      element('div', 'mcx-bar mcx-toolbar').append(this.adder.attr('aria-label', t('sidebar.addSignal'))),
    );
    this.clear();
  }

  async poll(): Promise<void> {
    try {
      const id = await this.nodes.chosen();
      if (id === '') throw new Error(t('sidebar.noCaptures'));
      const plotted = this.choices.get(id);
      const view = await ask('capture', { id, revision: this.revision, plotted });
      if (view && plotted === this.choices.get(id)) this.show(view);
      this.plot.fit();
    } catch (error) {
      say(this.message, 'muted', reasonOf(error));
      this.clear();
    }
  }

  stop(): void {
    this.nodes.forget();
  }

  private clear(): void {
    this.revision = '';
    this.plot.draw([]);
    this.save.add(this.adder).hide();
  }

  private choose(keys: string[]): void {
    this.plotted = keys.slice(0, MAX_TRACES);
    this.choices.set(valueOf(this.nodes.root), this.plotted);
    this.revision = '';
  }

  private show(view: CaptureView): void {
    this.revision = view.revision;
    this.plotted = view.traces.map(({ key }) => key);
    say(this.message, view.missed > 0 || view.cutShort ? 'warning' : 'muted', summaryOf(view));
    this.plot.draw(view.traces);
    this.save.show();
    const others = view.keys.filter((key) => !this.plotted.includes(key));
    this.adder
      .empty()
      .append(element('option', '', t('sidebar.addSignal')).val(''))
      .append(others.map((key) => element('option', '', key).val(key)))
      .toggle(others.length > 0 && this.plotted.length < MAX_TRACES);
  }

  private async download(): Promise<void> {
    this.save.prop('disabled', true);
    await downloadCapture(valueOf(this.nodes.root)).catch((error: unknown) => notify('error', reasonOf(error)));
    this.save.prop('disabled', false);
  }
}
