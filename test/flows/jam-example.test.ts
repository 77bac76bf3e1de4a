import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { scratchFolder } from '../support/cleanup';
import { startExample } from '../support/example';
import { clock } from '../support/flow';

describe('the example Catch a jam and replay it', () => {
  it('saves a jam as CSV, and the state machine takes the same states when that is replayed', async () => {
    const folder = JSON.stringify(`${scratchFolder()}/`);
    const flow = await startExample('13 Catch a jam and replay it', (node) =>
      node.name === 'name the file'
        ? { ...node, rules: [{ ...node.rules[0], to: `${folder} & ${node.rules[0].to}` }] }
        : node,
    );
    const statesUntil = async (button, probe) => {
      const before = flow.out('state').length;
      await flow.press(button);
      await clock.until(() => flow.out(probe).length > 0);
      return flow.payloads('state').slice(before);
    };
    await flow.press('1 start', 1100);
    const live = await statesUntil('2 jam', 'saved');
    assert.deepEqual(live, ['Straining', 'Running', 'Straining', 'Jammed']);
    assert.match(readFileSync(flow.out('saved')[0].filename, 'utf8'), /^timestamp,Current,Motor\n[\d.]+,2,true\n/);

    await flow.press('3 start again', 100);
    assert.deepEqual(await statesUntil('4 replay the last jam', 'replayed'), live);
    assert.deepEqual(flow.out('replayed')[0].replay, { rows: 1201, dropped: 0, stopped: false, overruled: [] });
    await clock.until(() => flow.out('saved').length === 2);
    assert.deepEqual(flow.out('errors'), []);
  });
});
