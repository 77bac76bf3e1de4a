import assert from 'node:assert/strict';
import { GapCounter } from '../../src/client/streaming/gaps';

const missedIn = (usualPeriod, times, arrivals = times) => {
  const counter = new GapCounter(usualPeriod);
  return times.reduce((sum, time, index) => sum + counter.missedBefore(1.8e12 + time, arrivals[index]), 0);
};
const series = (count, time) => Array.from({ length: count }, (_, index) => time(index));

describe('counting missed frames', () => {
  it('counts gaps exactly, early ones too', () => assert.equal(missedIn(10, [0, 10, 40, 50, 60, 10_060]), 2 + 999));
  it('learns another rate', () => assert.equal(missedIn(10, [...series(40, (n) => n * 40), 42 * 40]), 2));
  it('learns a faster rate', () => assert.equal(missedIn(10, [...series(40, (n) => n * 2.5), 43 * 2.5]), 3));
  it('takes jitter for no loss', () =>
    assert.equal(
      missedIn(
        1,
        series(500, (n) => n + 0.3 * Math.sin(n * n)),
      ),
      0,
    ));
  it('is not fooled by lasting loss', () =>
    assert.equal(missedIn(1, [...series(20, (n) => n), ...series(100, (n) => 22 + n * 3)]), 200));
  it('takes a clock set back for no loss', () => assert.equal(missedIn(1, [0, 1, 2, -500, -499], [0, 1, 2, 3, 4]), 0));
  it('takes a clock set forward for no loss, and counts on exactly', () => {
    for (const step of [1000, 8.5e11])
      assert.equal(missedIn(10, [0, 10, step + 20, step + 30, step + 60], [0, 10, 20, 30, 60]), 2);
  });
  it('counts no loss for a controller that paused through an outage, and goes on where it was', () => {
    const counter = new GapCounter(10);
    for (const time of [0, 10, 20]) counter.missedBefore(time, time);
    counter.interrupted();
    assert.deepEqual([counter.missedBefore(50, 4000), counter.missedBefore(60, 4001)], [2, 0]);
  });
  it('counts frames that were dropped behind a backlog, though no time passes here', () =>
    assert.equal(missedIn(10, [0, 10, 20, 30, 4000], [0, 10, 4000, 4000, 4000]), 396));
});
