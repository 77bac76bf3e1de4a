import assert from 'node:assert/strict';
import { runChaos } from '../soak/chaos';
import { withoutStackTraces } from '../support/cleanup';
import { clock, sharedNodeRed } from '../support/flow';

describe('chaos', () => {
  for (const seed of [1, 2, 3]) {
    it(`breaks no invariant in 100 faults and 20 deploys (seed ${seed})`, async function () {
      this.timeout(90_000);
      withoutStackTraces();
      const time = { clock, wait: (ms) => clock.advance(ms, 5), settle: (promise) => clock.settle(promise) };
      const result = await runChaos({
        ...time,
        nodeRed: await sharedNodeRed(),
        seed,
        durationMs: 60_000,
        faults: 100,
        deploys: 20,
      });
      assert.deepEqual(result.broken, []);
      // Each kind of outcome occurred, so the invariants had something to judge.
      assert.ok(
        result.acceptedWrites > 800 && result.unknownWrites > 0 && result.refusedWrites > 0,
        JSON.stringify(result),
      );
    });
  }
});
