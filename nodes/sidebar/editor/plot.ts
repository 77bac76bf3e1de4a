import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import { MAX_PLOTTED_PATHS, type PlotPoint } from '../api';
import { nameOf } from '../../kit/editor/path-text';
import { t } from '../../kit/editor/red';
import { element, iconButton, notify } from '../../kit/editor/widgets';

const WINDOW_S = 15;
const MAX_POINTS = 5000;
const MIN_OUTAGE_MS = 1000;
/** Points this far apart are drawn as dots too, since the line between them was not measured. */
const SPARSE_MS = 500;
const HEIGHT = 170;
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
  private readonly canvas = element('div').appendTo(this.root);
  private readonly legend = element('div', 'mcx-legend').appendTo(this.root);
  private points: PlotPoint[] = [];
  private periodMs = 0;
  private chart: uPlot | undefined;

  add(paths: readonly string[]): void {
    const all = [...new Set([...this.paths, ...paths])];
    if (all.length > MAX_PLOTTED_PATHS) notify('warning', t('sidebar.plotFull', { limit: MAX_PLOTTED_PATHS }));
    this.show(all.slice(0, MAX_PLOTTED_PATHS));
    // The chart takes its size in the next frame.
    requestAnimationFrame(() => this.root[0]?.scrollIntoView({ block: 'nearest' }));
  }

  show(paths: string[]): void {
    const places = paths.map((path) => this.paths.indexOf(path));
    this.points = this.points.map(({ time, values }) => ({
      time,
      values: places.map((place) => values[place] ?? null),
    }));
    this.paths = paths;
    this.chart?.destroy();
    this.root.toggle(paths.length > 0);
    this.chart = paths.length > 0 ? this.newChart() : undefined;
    this.legend.empty().append(
      paths.map((path, index) =>
        element('span')
          .attr('title', path)
          .append(
            element('i', 'fa fa-circle').css('color', COLOURS[index] ?? ''),
            element('span', '', path.startsWith('root/') ? nameOf(path) : path),
          )
          .append(
            iconButton('times', t('sidebar.unplot'), () => this.show(this.paths.filter((other) => other !== path))),
          ),
      ),
    );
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
    const width = this.canvas.width() ?? 0;
    if (this.chart && this.chart.width !== width) this.chart.setSize({ width, height: HEIGHT });
    const series = this.paths.map((_path, index) => this.points.map(({ values }) => values[index] ?? null));
    this.chart?.setData([this.points.map(({ time }) => (time - now) / 1000), ...series]);
  }

  private newChart(): uPlot {
    const container = this.canvas[0] as HTMLElement;
    const themed = (name: string) => (): string => getComputedStyle(container).getPropertyValue(name);
    const lines = { stroke: themed('--red-ui-secondary-border-color'), width: 1 };
    const axis = { stroke: themed('--red-ui-secondary-text-color'), grid: lines, ticks: lines };
    const points = { size: 5, show: (): boolean => this.periodMs >= SPARSE_MS || this.points.length === 1 };
    const options: uPlot.Options = {
      width: container.clientWidth,
      height: HEIGHT,
      legend: { show: false },
      cursor: { show: false },
      scales: { x: { time: false, range: [-WINDOW_S, 0] } },
      axes: [
        { ...axis, size: 30, values: (_chart, ticks) => ticks.map((tick) => `${tick} s`) },
        { ...axis, size: (_chart, labels) => widthFor(labels) },
      ],
      series: [{}, ...this.paths.map((_path, index) => ({ stroke: COLOURS[index], width: 1.5, points }))],
    };
    return new uPlot(options, [[], ...this.paths.map(() => [])], container);
  }
}
