import { sampleBytes, type Sample } from '../../client/streaming/sample';
import { MAX_BYTES, MAX_FRAMES, MAX_VALUES, type Window } from './limits';
import { Ring } from './ring';

/** Triggers come no closer than this part of the window, so that a noisy one cannot flood the flow with the same rows. */
const HOLD_OFF = 0.1;
/** A frame this near to an end of the window belongs to it. Timestamps jitter. */
const MAX_SLACK_MS = 0.5;
/** A gap that lost frames leave unexplained by this much shows that the controller's clock was set. */
const MIN_CLOCK_STEP_MS = 500;

/** Why a capture lacks part of its window. */
export type Shortfall = 'start' | 'outage' | 'limit';

/** One capture, undecoded. Its samples share a layout. */
export interface Shot<Cause> {
  samples: Sample[];
  triggerTime: number;
  cause: Cause;
  /** Frames lost within the window. */
  missed: number;
  cutShort?: Shortfall;
}

export interface TakeListener<Cause> {
  /** Milliseconds between frames. */
  period(): number;
  shot(shot: Shot<Cause>): void;
  /** Told once, when the window proves to need more frames than there is room for. */
  full(frames: number): void;
}

/** One unbroken run of frames, and the shots that are cut from it. */
export class Take<Cause> {
  private readonly ring = new Ring();
  private open: Shot<Cause> | undefined;
  private lastTrigger = -Infinity;
  /** The time of the latest frame that the ring lacks though it would be of use, and why. */
  private lacking: { time: number; reason: Shortfall };
  private room: number;
  private toldFull = false;

  constructor(
    private readonly window: Window,
    private readonly listener: TakeListener<Cause>,
    first: Sample,
    reason: Shortfall,
  ) {
    this.lacking = { time: first.timestamp - listener.period(), reason };
    this.room = Math.min(MAX_FRAMES, Math.floor(MAX_VALUES / first.layout.columns.length));
  }

  get capturing(): boolean {
    return this.open !== undefined;
  }

  /** False for a frame of another layout, or from a clock that was set. */
  continuesWith({ layout, timestamp, missed }: Sample): boolean {
    const { newest } = this.ring;
    if (!newest) return true;
    const gap = timestamp - newest.timestamp;
    return newest.layout === layout && gap >= 0 && gap <= (missed + 2) * this.listener.period() + MIN_CLOCK_STEP_MS;
  }

  add(frame: Sample): void {
    // What was lost before the first frame is the outage, which `cutShort` tells of.
    const sample = this.ring.add(this.ring.newest ? frame : { ...frame, missed: 0 });
    this.room = Math.min(this.room, Math.floor(MAX_BYTES / sampleBytes(sample)));
    this.trim(sample.timestamp);
    if (this.open) this.extend(this.open, sample);
  }

  /** Opens a shot at the newest frame. False while it is not armed. */
  trigger(cause: Cause): boolean {
    const { beforeMs, afterMs } = this.window;
    const { oldest, newest } = this.ring;
    if (this.open || !oldest || !newest) return false;
    const triggerTime = newest.timestamp;
    if (triggerTime - this.lastTrigger <= HOLD_OFF * (beforeMs + afterMs)) return false;
    this.lastTrigger = triggerTime;

    const samples = this.ring.all();
    const start = triggerTime - beforeMs;
    const missedInside = samples.reduce((sum, { missed }) => sum + missed, -oldest.missed);
    const missed = missedInside + Math.min(oldest.missed, this.framesIn(oldest.timestamp - start));
    this.open = { samples, triggerTime, cause, missed };
    if (this.lacking.time >= start - this.slack) this.open.cutShort = this.lacking.reason;
    if (afterMs === 0) this.close();
    return true;
  }

  /** Hands over the open shot, if there is one. */
  close(reason?: Shortfall): void {
    const { open } = this;
    this.open = undefined;
    if (open) this.listener.shot(reason ? { ...open, cutShort: reason } : open);
  }

  private get slack(): number {
    return Math.min(MAX_SLACK_MS, this.listener.period() / 2);
  }

  private framesIn(ms: number): number {
    return Math.max(0, Math.floor((ms + this.slack) / this.listener.period()));
  }

  /** Where room is short, both sides of the trigger shrink alike. */
  private trim(now: number): void {
    const { ring } = this;
    const { beforeMs, afterMs } = this.window;
    const start = now - beforeMs - this.slack;
    while (ring.oldest && ring.oldest.timestamp < start) ring.dropOldest();
    const share = 1 + Math.round((this.room * beforeMs) / (beforeMs + afterMs || 1));
    while (ring.oldest && ring.length > share) {
      this.lacking = { time: ring.oldest.timestamp, reason: 'limit' };
      ring.dropOldest();
      this.tellFull();
    }
  }

  private extend(shot: Shot<Cause>, sample: Sample): void {
    const end = shot.triggerTime + this.window.afterMs;
    if (sample.timestamp > end + this.slack) {
      shot.missed += Math.min(sample.missed, this.framesIn(end - (shot.samples.at(-1) as Sample).timestamp));
      this.close();
    } else if (shot.samples.length > this.room) {
      this.tellFull();
      this.close('limit');
    } else {
      shot.samples.push(sample);
      shot.missed += sample.missed;
      if (sample.timestamp >= end - this.slack) this.close();
    }
  }

  private tellFull(): void {
    if (!this.toldFull) this.listener.full(this.room);
    this.toldFull = true;
  }
}
