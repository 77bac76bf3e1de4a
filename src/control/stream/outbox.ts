import { sampleBytes, type Sample } from '../../client/streaming/sample';
import type { Clock } from '../../support/clock';
import type { Emitter } from './emitter';

const MAX_AGE_MS = 1000;
const MAX_SAMPLES = 10_000;
const MAX_BYTES = 32 * 1024 * 1024;
const SLOW_TURN_MS = 25;
const MAX_PER_TURN = 64;

/**
 * Stands between a stream and a flow that may be slower. Node-RED has no back-pressure, and would work through every
 * message of a turn before it looks at a socket or a timer again. So samples leave a few at a time, fewer when turns
 * get slow, and the oldest are dropped and counted once they have waited too long.
 */
export class Outbox implements Emitter {
  private waiting: { sample: Sample; arrived: number }[] = [];
  private bytes = 0;
  private dropped = 0;
  private perTurn = 1;
  private sent = 0;
  private turnBegan: number | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly emit: (sample: Sample, missed: number) => void,
  ) {}

  take(sample: Sample): void {
    if (this.waiting.length === 0 && this.sent < this.perTurn) {
      this.release(sample);
      return;
    }
    this.waiting.push({ sample, arrived: this.clock.now() });
    this.bytes += sampleBytes(sample);
    while (this.waiting.length > MAX_SAMPLES || this.bytes > MAX_BYTES) this.dropOldest();
  }

  stop(): void {
    this.waiting = [];
    this.bytes = 0;
  }

  private release(sample: Sample): void {
    const missed = this.dropped + sample.missed;
    this.dropped = 0;
    this.sent++;
    this.emit(sample, missed);
    if (this.turnBegan !== undefined) return;
    this.turnBegan = this.clock.now();
    setImmediate(() => this.nextTurn());
  }

  private nextTurn(): void {
    if (this.clock.now() - (this.turnBegan ?? 0) > SLOW_TURN_MS) this.perTurn = Math.ceil(this.perTurn / 2);
    else if (this.waiting.length > 0) this.perTurn = Math.min(this.perTurn + 1, MAX_PER_TURN);
    this.turnBegan = undefined;
    this.sent = 0;
    if (this.waiting.length === 0) return;

    const tooOld = this.clock.now() - MAX_AGE_MS;
    while (this.waiting.length > 1 && (this.waiting[0]?.arrived ?? Infinity) < tooOld) this.dropOldest();
    while (this.sent < this.perTurn) {
      const sample = this.shift();
      if (!sample) break;
      this.release(sample);
    }
  }

  private dropOldest(): void {
    this.dropped += 1 + (this.shift()?.missed ?? 0);
  }

  private shift(): Sample | undefined {
    const sample = this.waiting.shift()?.sample;
    if (sample) this.bytes -= sampleBytes(sample);
    return sample;
  }
}
