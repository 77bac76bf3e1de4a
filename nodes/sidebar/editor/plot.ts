import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import { MAX_PLOTTED_PATHS, type PlotPoint } from '../api';
import { nameOf } from '../../kit/editor/path-text';
import { t } from '../../kit/editor/red';
import { element, iconButton, notify } from '../../kit/editor/widgets';
import { sixDigits } from './glance';

const WINDOW_S = 15;
const MAX_POINTS = 5000;
const MIN_OUTAGE_MS = 1000;
/** Points this far apart are drawn as dots too, since the line between them was not measured. */
const SPARSE_MS = 500;
/** Node-RED has no colours for data. These tell apart on light and dark themes. */
export const COLOURS = ['#3b8fd6', '#e58a1f', '#3aa655', '#d9534f', '#9a72d0', '#17a9b0', '#d667ad', '#99992b'];

/** A label that is cut off reads as another number. uPlot first asks before it has any. */
export function widthFor(labels: readonly string[] | null): number {
  return 20 + 7 * Math.max(4, ...(labels ?? []).map(({ length }) => length));
}

/** The last seconds of a few signals. */
export class Plot {
  readonly root = element('div', 'mcx-plot').hide();
  paths: string[] = [];
  private readonly canvas = element('div', 'mcx-plot-area').appendTo(this.root);
  private readonly legend = element('div', 'mcx-legend').appendTo(this.root);
  private readonly pause = iconButton('pause', t('sidebar.pause'), () => this.setPaused(!this.frozen));
  private readonly cursorTime = element('span', 'mcx-muted');
  private points: PlotPoint[] = [];
  /** What is shown during a pause, while `points` goes on. */
  private frozen: PlotPoint[] | undefined;
  private periodMs = 0;
  private chart: uPlot | undefined;

  add(paths: readonly string[]): void {
    const all = [...new Set([...this.paths, ...paths])];
    if (all.length > MAX_PLOTTED_PATHS) notify('warning', t('sidebar.plotFull', { limit: MAX_PLOTTED_PATHS }));
    this.show(all.slice(0, MAX_PLOTTED_PATHS));
  }

  show(paths: string[]): void {
    const places = paths.map((path) => this.paths.indexOf(path));
    const rearranged = ({ time, values }: PlotPoint): PlotPoint => ({
      time,
      values: places.map((place) => values[place] ?? null),
    });
    this.points = this.points.map(rearranged);
    this.frozen = this.frozen?.map(rearranged);
    // A signal that is new has nothing to show in a paused plot.
    const staysPaused = this.frozen !== undefined && paths.length > 0 && !places.includes(-1);
    this.paths = paths;
    this.chart?.destroy();
    this.root.toggle(paths.length > 0);
    this.chart = paths.length > 0 ? this.newChart() : undefined;
    this.pause.detach();
    this.legend.empty().append(
      this.pause,
      paths.map((path, index) =>
        element('span')
          .attr('title', path)
          .append(
            element('i', 'fa fa-circle').css('color', COLOURS[index] ?? ''),
            element('span', '', path.startsWith('root/') ? nameOf(path) : path),
            element('span', 'mcx-plot-reading'),
          )
          .append(
            iconButton('times', t('sidebar.unplot'), () => this.show(this.paths.filter((other) => other !== path))),
          ),
      ),
      this.cursorTime,
    );
    this.setPaused(staysPaused);
  }

  extend(points: readonly PlotPoint[], periodMs: number): void {
    this.periodMs = periodMs;
    const [last, first] = [this.points.at(-1), points[0]];
    // A line across an outage would show values that nobody measured.
    const outageMs = Math.max(MIN_OUTAGE_MS, 3 * periodMs);
    const gap = last && first && first.time - last.time > outageMs ? [{ time: last.time + 1, values: [] }] : [];
    const earlier = last && first && first.time <= last.time ? [] : this.points;
    const all = [...earlier, ...gap, ...points];
    const now = all.at(-1)?.time ?? 0;
    this.points = all.filter(({ time }) => time > now - WINDOW_S * 1000).slice(-MAX_POINTS);
    this.draw();
  }

  private setPaused(paused: boolean): void {
    this.frozen = paused ? (this.frozen ?? this.points) : undefined;
    const title = t(paused ? 'sidebar.resume' : 'sidebar.pause');
    this.pause.attr({ title, 'aria-label': title }).toggleClass('selected', paused);
    this.pause.children().toggleClass('fa-pause', !paused).toggleClass('fa-play', paused);
    this.draw();
  }

  private draw(): void {
    const { chart } = this;
    if (!chart) return;
    const [width, height] = [Math.floor(this.canvas.width() ?? 0), Math.floor(this.canvas.height() ?? 0)];
    if (chart.width !== width || chart.height !== height) chart.setSize({ width, height });
    const points = this.frozen ?? this.points;
    const now = points.at(-1)?.time ?? 0;
    const series = this.paths.map((_path, index) => points.map(({ values }) => values[index] ?? null));
    chart.setData([points.map(({ time }) => (time - now) / 1000), ...series]);
    this.showReadings(chart);
  }

  /** The values at the cursor, and without one the last. */
  private showReadings({ cursor: { idx }, data: [times, ...series] }: uPlot): void {
    const place = idx ?? times.length - 1;
    this.legend.find('.mcx-plot-reading').text((index) => sixDigits(String(series[index]?.[place] ?? '–')));
    const seconds = typeof idx === 'number' ? times[idx]?.toFixed(2) : undefined;
    this.cursorTime.text(seconds === undefined ? '' : t('sidebar.cursor', { seconds }));
  }

  private newChart(): uPlot {
    const container = this.canvas[0] as HTMLElement;
    const themed = (name: string) => (): string => getComputedStyle(container).getPropertyValue(name);
    const lines = { stroke: themed('--red-ui-secondary-border-color'), width: 1 };
    const axis = { stroke: themed('--red-ui-secondary-text-color'), grid: lines, ticks: lines };
    const points = { size: 5, show: (): boolean => this.periodMs >= SPARSE_MS || this.points.length === 1 };
    const options: uPlot.Options = {
      width: container.clientWidth,
      height: container.clientHeight,
      padding: [8, 14, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false } },
      hooks: { setCursor: [(chart) => this.showReadings(chart)] },
      scales: { x: { time: false, range: [-WINDOW_S, 0] } },
      axes: [
        {
          ...axis,
          size: 20,
          gap: 2,
          ticks: { show: false },
          values: (_chart, ticks) => ticks.map((tick) => `${tick} s`),
        },
        { ...axis, space: 20, size: (_chart, labels) => widthFor(labels) },
      ],
      series: [{}, ...this.paths.map((_path, index) => ({ stroke: COLOURS[index], width: 1.5, points }))],
    };
    return new uPlot(options, [[], ...this.paths.map(() => [])], container);
  }
}
