import assert from 'node:assert/strict';
import { startExample } from '../support/example';
import { clock } from '../support/flow';

const [HOME, PICK, PLACE] = [
  [0.45, -0.12, 0.52],
  [0.45, -0.15, 0.25],
  [0.45, 0.15, 0.25],
];

async function start() {
  const flow = await startExample('15 Pick and place');
  const seen = () => {
    const latest = { Tool: [] };
    return flow.out('tool and gripper').map(({ topic, payload }) => {
      latest[topic] = payload;
      return [latest.Tool.slice(0, 3), latest.Gripper];
    });
  };
  const reach = (state) => clock.until(() => flow.payloads('state').at(-1) === state, 30_000, 100);
  return { flow, seen, reach };
}

describe('the example Pick and place', () => {
  it('faults unless engaged, then grips at one place, lets go at the other, and returns', async () => {
    const { flow, seen, reach } = await start();
    await flow.press('2 start');
    await reach('Fault');
    assert.match(flow.out('errors')[0].error.message, /OFF/);
    await flow.press('acknowledge');
    await flow.press('1 engage', 1000);
    await flow.press('2 start');
    await reach('Leaving');
    await reach('Ready');
    await clock.advance(300);

    const gripperChanges = seen().filter(([, open], index, all) => index > 0 && open !== all[index - 1][1]);
    assert.deepEqual(gripperChanges.slice(-3), [
      [PICK, 0],
      [PLACE, 1],
      [HOME, 0],
    ]);
    assert.equal(flow.out('errors').length, 1);
  });

  for (const button of ['stop', 'pull the cable']) {
    it(`halts the arm on its way after "${button}", and keeps hold of the part`, async () => {
      const { flow, seen, reach } = await start();
      await flow.press('1 engage', 1000);
      await flow.press('2 start');
      await reach('Carrying');
      await clock.advance(300);
      await flow.press(button, 3000);
      const [position, open] = seen().at(-1);
      await clock.advance(600);
      assert.deepEqual([flow.payloads('state').at(-1), seen().at(-1), open], ['Fault', [position, 0], 0]);
      // The reconnect is jittered, and at its latest finds the arm above the place.
      assert.ok(position[2] > PLACE[2] && (button !== 'stop' || position[1] < PLACE[1]), String(position));
    });
  }
});
