import assert from 'node:assert/strict';
import { SampleLayout } from '../../src/client/streaming/sample';
import { Take } from '../../src/control/capture/take';
import { traceOf } from '../../src/control/capture/trace';

const column = { key: 'x', part: 0, field: { read: (view) => view.getFloat64(0) } };

/** Plays frames at these times through a take, and triggers at one of them. */
function shoot(window, times, triggerAt, { bytes = 8, columns = 1, valueAt = (time) => time } = {}) {
  const layout = new SampleLayout(new Array(columns).fill(column), false);
  const view = new DataView(new ArrayBuffer(bytes));
  const [shots, full] = [[], []];
  const listener = { period: () => 1, shot: (shot) => shots.push(shot), full: (frames) => full.push(frames) };
  let take;
  for (const [index, timestamp] of times.entries()) {
    view.setFloat64(0, valueAt(timestamp));
    const sample = { timestamp, missed: Math.round(timestamp - (times[index - 1] ?? -1)) - 1, layout, views: [view] };
    take ??= new Take(window, listener, sample, 'start');
    take.add(sample);
    if (timestamp === triggerAt) take.trigger({});
  }
  assert.equal(shots.length, 1);
  return { ...shots[0], full, values: shots[0].samples.map(({ views }) => views[0].getFloat64(0)) };
}
const upTo = (length) => Array.from({ length }, (_, n) => n);

describe('the window of a capture', () => {
  it('counts just the lost frames that lie within it', () => {
    const { values, missed, cutShort } = shoot({ beforeMs: 5, afterMs: 5 }, [0, 1, 7, 9, 10, 11, 13, 40], 10);
    assert.deepEqual([values, missed, cutShort], [[7, 9, 10, 11, 13], 6, undefined]);
  });

  it('keeps both ends when timestamps jitter', () => {
    const times = [0, 0.8, 2, 3, 4, 5.3, 6];
    assert.deepEqual(shoot({ beforeMs: 2, afterMs: 2 }, times, 3).values, times.slice(1, 6));
  });

  it('does not go on across a clock that was set', () => {
    const layout = new SampleLayout([column], false);
    const frame = (timestamp, missed = 0) => ({ timestamp, missed, layout, views: [new DataView(new ArrayBuffer(8))] });
    const take = new Take({ beforeMs: 5, afterMs: 5 }, { period: () => 1 }, frame(0), 'start');
    take.add(frame(0));
    assert.deepEqual(
      [frame(1), frame(2000, 1999), frame(2000), frame(-1)].map((next) => take.continuesWith(next)),
      [true, true, false, false],
    );
  });

  it('is whole from the first frame that fills it', () => {
    const cutAt = (time) => shoot({ beforeMs: 5, afterMs: 1 }, upTo(9), time).cutShort;
    assert.deepEqual([cutAt(4), cutAt(5)], ['start', undefined]);
  });

  for (const [limit, shape] of Object.entries({ bytes: { bytes: 2 ** 20 }, values: { columns: 62_500 } })) {
    it(`shrinks on both sides past the limit of ${limit}, and tells once`, () => {
      const { values, cutShort, full } = shoot({ beforeMs: 300, afterMs: 100 }, upTo(45), 30, shape);
      assert.deepEqual([values, cutShort, full], [upTo(39).slice(6), 'limit', [32]]);
    });
  }

  it('keeps a pulse of one frame and a NaN when it is thinned for a plot', () => {
    const valueAt = (time) => ({ 7777: 9, 8888: NaN })[time] ?? 0;
    const { samples } = shoot({ beforeMs: 10_000, afterMs: 9999 }, upTo(20_000), 10_000, { valueAt });
    const { times, values } = traceOf(samples, column, 10_000);
    assert.deepEqual([times[values.indexOf(9)], times[values.indexOf(null)], times.at(-1)], [-2223, -1112, 9999]);
    assert.ok(times.length < 2100);
  });
});
