import { setImmediate as nextTurn } from 'node:timers/promises';
import { McxError, toMcxError } from '../../protocol/errors';
import type { Application, Feed } from '../../simulator/application';
import { resolveColumns, type ColumnOptions } from './columns';
import { CsvRecording } from './csv-recording';
import { momentsOf, type Moment } from './moments';
import { Overlay } from './overlay';
import { recordingOfRows, type Recording } from './recording';

/** The longest stretch of real time for which checking keeps the event loop. */
const SLICE_MS = 8;
/** Up to here checking is done at once, so a step that follows a short replay always finds it playing. */
const UNBROKEN_CELLS = 10_000;

export interface ReplayRequest extends ColumnOptions {
  /** A file's path, or rows. */
  readonly source: string | readonly unknown[];
}

export interface ReplayReport {
  /** How many were played. */
  rows: number;
  /** Those of them that no cycle showed, since they came faster than the cycles. */
  dropped: number;
  stopped: boolean;
  overruled: string[];
}

/** Stops at the last row, so that playing never reads the blank lines after it. */
function* firstOf(lines: Iterable<Moment | undefined>, rows: number): Generator<Moment, void> {
  let left = rows;
  for (const moment of lines) {
    if (moment) yield moment;
    if (moment && --left === 0) return;
  }
}

/** One playing of a recording. It reads all of it once before it plays any, so a bad one changes nothing. */
export class Replay implements Feed {
  /** Settles once the parameters have been let go. */
  readonly done: Promise<ReplayReport>;
  phase: 'checking' | 'replaying' | 'over' = 'checking';
  private readonly recording: Recording;
  private readonly report: ReplayReport = { rows: 0, dropped: 0, stopped: false, overruled: [] };
  private settle: (error?: unknown) => void = () => undefined;
  private playing: { moments: Iterator<Moment, void>; overlay: Overlay } | undefined;
  private next: Moment | undefined;
  /** Counted in cycles, so that time which the simulator skips costs no rows. */
  private elapsedUs = 0;
  private endUs = 0;

  constructor(
    private readonly application: Application,
    request: ReplayRequest,
    private readonly began: () => void,
  ) {
    if (application.feed) throw new McxError('BUSY', 'The simulator is replaying already. Send stopReplay first.');
    const { source } = request;
    this.recording = typeof source === 'string' ? new CsvRecording(source) : recordingOfRows(source);
    this.done = new Promise((resolve, reject) => {
      this.settle = (error) => (error === undefined ? resolve(this.report) : reject(toMcxError(error)));
    });
    application.feed = this;
    this.check(request).catch((error: unknown) => this.end(error));
  }

  cycle(dtUs: number): void {
    if (!this.playing) return;
    // Half a cycle ahead, so that each row takes the nearest one.
    const nowUs = this.elapsedUs + dtUs / 2;
    this.elapsedUs += dtUs;
    if (!this.next && nowUs >= this.endUs) this.end();
    try {
      // Jitter can put two rows in one cycle. The second may wait one cycle, so that both are seen.
      for (let shown = 0; this.next && this.next.atUs <= nowUs - (shown > 0 ? dtUs : 0); shown++) {
        this.playing.overlay.show(this.next.values);
        this.report.rows++;
        if (shown > 0) this.report.dropped++;
        this.next = this.playing.moments.next().value ?? undefined;
      }
    } catch (error) {
      this.end(error);
    }
  }

  stop(): void {
    if (this.phase !== 'over') this.report.stopped = true;
    this.end();
  }

  private async check(options: ColumnOptions): Promise<void> {
    const { recording, application } = this;
    const columns = resolveColumns(recording, application.store.tree, options);
    let [lastUs, shortestUs] = [-Infinity, Infinity];
    let sliceEnd = performance.now() + SLICE_MS;
    let [lines, rows] = [0, 0];
    for (const moment of momentsOf(recording, columns)) {
      if (moment) [lastUs, shortestUs, rows] = [moment.atUs, Math.min(shortestUs, moment.atUs - lastUs), rows + 1];
      if (++lines * columns.played.length < UNBROKEN_CELLS || performance.now() < sliceEnd) continue;
      await nextTurn();
      if (this.phase === 'over') return;
      sliceEnd = performance.now() + SLICE_MS;
    }
    // The last row lasts as long as the others.
    this.endUs = rows > 1 ? lastUs + shortestUs : 0;
    const moments = firstOf(momentsOf(recording, columns), rows);
    const targets = columns.played.map(({ target }) => target);
    this.playing = { moments, overlay: new Overlay(application.store, targets) };
    this.next = moments.next().value ?? undefined;
    this.phase = 'replaying';
    this.began();
  }

  private end(error?: unknown): void {
    if (this.phase === 'over') return;
    this.phase = 'over';
    this.application.feed = undefined;
    this.report.overruled = this.playing?.overlay.overruled ?? [];
    this.playing?.overlay.lift();
    this.settle(error);
    this.recording.close();
  }
}
