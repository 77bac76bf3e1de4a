import { toMcxError } from '../protocol/errors';
import { waitAtMost } from '../support/clock';
import type { Client } from './client';

const READS = 5;
const FRAMES = 30;
/** Each measure stops early once it has taken this long. */
const ENOUGH_MS = 1000;
const FRAME_WAIT_MS = 4000;
const FORMAT_BYTE = 3;

export interface StreamMeasures {
  /** Cycles a second of controller time. Left out if only one frame came. */
  rateHz?: number;
  frameFormat: number;
}

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1] ?? 0;
const rounded = (value: number): number => Number(value.toPrecision(3));

/** The median of a few reads, one after another. */
export async function measureReplyMs(client: Client, path: string): Promise<number> {
  const { clock } = client.options;
  const times: number[] = [];
  const began = clock.now();
  do {
    const asked = clock.now();
    await client.get(path);
    times.push(clock.now() - asked);
  } while (times.length < READS && clock.now() - began < ENOUGH_MS);
  return Math.round(median(times) * 10) / 10;
}

/** Gaps that span a lost frame are left out. */
function rateOf(timestamps: number[]): number | undefined {
  const gaps = timestamps
    .slice(1)
    .map((timestamp, index) => timestamp - (timestamps[index] ?? timestamp))
    .filter((gap) => gap > 0);
  const usual = median(gaps);
  const whole = gaps.filter((gap) => gap < usual * 1.5);
  return whole.length === 0 ? undefined : rounded((1000 * whole.length) / whole.reduce((sum, gap) => sum + gap));
}

/** Streams one path at every cycle for a moment. Throws if no frame comes. */
export async function measureStream(client: Client, path: string): Promise<StreamMeasures> {
  const timestamps: number[] = [];
  const seen: { frameFormat?: number; problem?: Error } = {};
  const enough = new Promise<void>((resolve) => {
    client.subscribe(
      { paths: path, divider: 1 },
      {
        sample: ({ timestamp, views }) => {
          seen.frameFormat = views[0]?.getUint8(FORMAT_BYTE);
          if (timestamps.push(timestamp) >= FRAMES || timestamp - (timestamps[0] ?? 0) >= ENOUGH_MS) resolve();
        },
        problem: (error) => {
          seen.problem = error;
          resolve();
        },
      },
    );
  });
  await waitAtMost(client.options.clock, FRAME_WAIT_MS, enough);
  if (seen.problem) throw toMcxError(seen.problem);
  if (seen.frameFormat === undefined)
    throw new Error('The group was made, but no frame came. Check the second port, and that the application runs.');
  return { rateHz: rateOf(timestamps), frameFormat: seen.frameFormat };
}
