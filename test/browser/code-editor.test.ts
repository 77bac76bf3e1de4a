import assert from 'node:assert/strict';
import { node, TAB } from '../support/flow-nodes';
import { launchGuardedNodeRed, openEditor } from './editor';

const definition = JSON.stringify({ initial: 'Off', states: { Off: { on: { start: 'On' } }, On: {} } }, null, 2);

describe('the code editor', () => {
  it('throws nothing when its dialog closes before its workers have loaded', async () => {
    const editor = await openEditor(
      await launchGuardedNodeRed([
        { id: TAB, type: 'tab', label: 'Flow' },
        node('fsm', 'mcx-fsm', { connection: '', definition, x: 200, y: 100, wires: [[], [], []] }),
        node('module', 'mcx-module', { x: 200, y: 200, wires: [[]] }),
      ]),
    );
    const { page } = editor;
    const held = [];
    await page.context().route(/\.worker\.js/, (route) => void held.push(route));
    for (const id of ['fsm', 'module']) {
      await editor.open(id);
      // Monaco asks its workers about a text some 200 ms after that last changed.
      await page.waitForTimeout(1000);
      await editor.close('cancel');
    }
    assert.notEqual(held.length, 0);
    for (const route of held) await route.continue();
    // Nothing tells of an answer that is ignored, so give the workers time to load.
    await page.waitForTimeout(2000);
  });
});
