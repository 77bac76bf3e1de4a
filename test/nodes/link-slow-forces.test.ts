import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { clock, connectionNode, loadFlow, node } from '../support/node-helper';
import { rulesText } from '../support/packages';

describe('mcx-link on a slow controller', () => {
  it('makes and releases forces that together take longer than the timeout', async () => {
    const names = Array.from({ length: 12 }, (_, index) => `p${index}`);
    const parameters = Object.fromEntries(names.map((name) => [name, {}]));
    const target = await startController(clock, { parameters, lagMs: 100, workers: 4 });
    const SetParameters = names.map((name) => ({ Path: `root/Plant/${name}`, Value: 7, Force: true }));
    const flow = await loadFlow([
      connectionNode({ url: target.url, timeout: 600 }),
      node('link', 'mcx-link', { rules: rulesText({ Name: 'held', SetParameters }) }),
    ]);
    const forced = () => names.filter((name) => target.parameter(name).visible().readDoubleLE() === 7).length;
    await clock.advance(3000, 10);
    assert.deepEqual([forced(), flow.errors()], [12, []]);
    flow.send('link', { topic: 'held', action: 'disable' });
    await clock.advance(2000, 10);
    assert.deepEqual([forced(), flow.errors()], [0, []]);
  });
});
