import uPlot from 'uplot';
import type { Trace } from '../../../src/control/capture/trace';
import { t } from '../../kit/editor/red';
import { element, iconButton } from '../../kit/editor/widgets';
import { COLOURS, widthFor } from './plot';

const LANE_HEIGHT = 70;
const TIME_AXIS_HEIGHT = 30;
const MIN_AXIS_WIDTH = 60;

function markTrigger(chart: uPlot, colour: string): void {
  const { ctx, bbox } = chart;
  const x = chart.valToPos(0, 'x', true);
  if (x < bbox.left - 1 || x > bbox.left + bbox.width + 1) return;
  ctx.save();
  Object.assign(ctx, { strokeStyle: colour, lineWidth: devicePixelRatio });
  ctx.setLineDash([4 * devicePixelRatio, 3 * devicePixelRatio]);
  ctx.beginPath();
  ctx.moveTo(x, bbox.top);
  ctx.lineTo(x, bbox.top + bbox.height);
  ctx.stroke();
  ctx.restore();
}

/** A lane for each signal, so that a flag shows beside a current. They share the cursor and the zoom. */
export class CapturePlot {
  readonly root = element('div', 'mcx-lanes');
  private charts: uPlot[] = [];
  private look = '';

  constructor(private readonly remove: (key: string) => void) {}

  draw(traces: readonly Trace[]): void {
    for (const chart of this.charts) chart.destroy();
    this.root.empty();
    this.look = '';
    this.charts = traces.map((trace, index) => this.addLane(trace, COLOURS[index], index === traces.length - 1));
  }

  /** Follows the sidebar's width and the theme. */
  fit(): void {
    const width = this.root.width() ?? 0;
    const look = `${width} ${this.root.css('color')}`;
    if (look !== this.look) for (const chart of this.charts) chart.setSize({ width, height: chart.height });
    this.look = look;
  }

  private addLane({ key, times, values }: Trace, stroke: string | undefined, isLast: boolean): uPlot {
    const reading = element('span', 'mcx-lane-reading');
    const heading = element('div', 'mcx-lane-heading').append(
      element('span', 'mcx-lane-name', key.split('/').slice(-2).join('/')).attr('title', key),
      reading,
      iconButton('times', t('sidebar.unplot'), () => this.remove(key)),
    );
    const lane = element('div', 'mcx-lane').append(heading).appendTo(this.root)[0] as HTMLElement;
    const themed = (name: string) => (): string => getComputedStyle(lane).getPropertyValue(name);
    const lines = { stroke: themed('--red-ui-secondary-border-color'), width: 1 };
    const axis = { stroke: themed('--red-ui-secondary-text-color'), grid: lines, ticks: lines };
    const showReading = ({ cursor }: uPlot): void => {
      const [time, value] = [times[cursor.idx ?? -1], values[cursor.idx ?? -1]];
      const known = time !== undefined && typeof value === 'number';
      reading.text(known ? t('sidebar.reading', { value: +value.toPrecision(7), time: +time.toFixed(2) }) : '');
    };
    const options: uPlot.Options = {
      width: lane.clientWidth,
      height: LANE_HEIGHT + (isLast ? TIME_AXIS_HEIGHT : 0),
      padding: [6, 24, isLast ? 0 : 6, 0],
      legend: { show: false },
      cursor: { y: false, sync: { key: 'mcx-capture' } },
      scales: { x: { time: false } },
      axes: [
        {
          ...axis,
          space: 65,
          size: isLast ? TIME_AXIS_HEIGHT : 0,
          values: (_chart, ticks) => ticks.map((tick) => (isLast ? `${tick} ms` : '')),
        },
        { ...axis, space: 20, size: (_chart, labels) => Math.max(MIN_AXIS_WIDTH, widthFor(labels)) },
      ],
      series: [{}, { stroke, width: 1.5 }],
      hooks: {
        drawAxes: [(chart) => markTrigger(chart, themed('--red-ui-text-color-error')())],
        setCursor: [showReading],
      },
    };
    return new uPlot(options, [times, values], lane);
  }
}
