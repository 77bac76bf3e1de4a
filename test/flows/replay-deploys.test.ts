import assert from 'node:assert/strict';
import { clock, node, simulated, startFlow } from '../support/flow';

const PATH = 'root/Control/dummyDouble';
const rows = [0, 60_000].map((timestamp) => ({ timestamp, [PATH]: -7 }));
const nodes = (edited) =>
  [...simulated(), node('replay', 'mcx-scenario', { simulator: 'sim', action: 'replay' }), node('get', 'mcx-get')].map(
    (each) => (each.id === edited ? { ...each, name: 'edited' } : each),
  );

describe('a replay over deploys', () => {
  for (const [edited, type, reports] of [
    ['get', 'nodes', [true]],
    ['replay', 'nodes', []],
    ['sim', 'full', []],
  ]) {
    it(`lets go when "${edited}" is edited, and can be played again`, async () => {
      const flow = await startFlow(nodes());
      const read = async () => (await flow.ask('get', { topic: PATH })).payload;
      const play = async () => {
        flow.send('replay', { payload: rows });
        await clock.advance(30);
        assert.equal(await read(), -7);
      };
      await play();
      await flow.deploy(nodes(edited), type);
      assert.equal(await read(), 0);
      assert.deepEqual(
        flow.out('replay').map(({ replay }) => replay.stopped),
        reports,
      );
      await play();
      assert.deepEqual(flow.complaints(), []);
    });
  }
});
