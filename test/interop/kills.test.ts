import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { systemClock } from '../../src/support/clock';
import { scratchFolder } from '../support/cleanup';
import { connectClient } from '../support/client';
import { folderWith } from '../support/packages';
import { launchSimulator } from '../support/processes';

const KILLS_EACH = 100;
const LENGTH = 20_000;
const [SAVED, KEPT] = ['root/UserParameters/saved', 'root/UserParameters/kept'];

/** Returns how many kills came in the middle of a write. */
async function killRepeatedly(folder) {
  const state = scratchFolder();
  let [confirmed, next, interrupted] = [0, 0, 0];
  for (let kill = 0; kill <= KILLS_EACH; kill++) {
    const simulator = await launchSimulator(folder, '--state', state, '--no-demo');
    const client = await connectClient(systemClock, simulator.url);
    const values = await client.get([SAVED, KEPT]);
    assert.doesNotMatch(simulator.output, /warning/);
    assert.deepEqual([new Set(values[SAVED]).size, new Set(values[KEPT]).size], [1, 1]);
    assert.ok(values[SAVED][0] >= confirmed, `save ${confirmed} was confirmed, and ${values[SAVED][0]} came back`);
    if (kill === KILLS_EACH) break;

    const saveAgain = async () => {
      const number = ++next;
      const value = new Int32Array(LENGTH).fill(number);
      await Promise.all([
        client.set([
          [SAVED, value],
          [KEPT, value],
        ]),
        client.save('', 'control.xml'),
      ]);
      confirmed = Math.max(confirmed, number);
    };
    await saveAgain();
    const saving = Promise.allSettled(
      [1, 2, 3].map(async () => {
        for (;;) await saveAgain();
      }),
    );
    await sleep(20 + ((kill * 37) % 120));
    await simulator.stop('SIGKILL');
    await Promise.all([saving, client.stop()]);
    if (readdirSync(state).some((name) => name.endsWith('.tmp'))) interrupted++;
  }
  return interrupted;
}

describe('200 kills during saving', () => {
  it('never leave a state file that does not load, nor lose a confirmed save', async function () {
    this.timeout(400_000);
    const Children = [
      { Name: 'saved', Type: `int32[${LENGTH}],parameter` },
      { Name: 'kept', Type: `int32[${LENGTH}],parameter_persistent` },
    ];
    const folder = folderWith({ 'config.json': {}, 'user/parameters.json': { Children } });
    const [first, second] = await Promise.all([killRepeatedly(folder), killRepeatedly(folder)]);
    assert.ok(first + second >= 10, `only ${first + second} kills met a write`);
  });
});
