import assert from 'node:assert/strict';
import { node, simulated, TAB } from '../support/flow-nodes';
import { launchGuardedNodeRed, openEditor } from './editor';

const MARKUP = '<img src=x onerror=alert(1)>';
const PATH = `root/UserParameters/${MARKUP}`;
const flows = [
  { id: TAB, type: 'tab', label: 'Flow' },
  ...simulated({
    name: MARKUP,
    parameters: JSON.stringify({ Children: [{ Name: MARKUP, Type: 'string[64],input', Value: MARKUP }] }),
  }),
  node('get', 'mcx-get', { paths: [PATH, `${PATH}x`], x: 200, y: 100, wires: [[]] }),
  node('fsm', 'mcx-fsm', {
    name: MARKUP,
    definition: JSON.stringify({ initial: MARKUP, states: { [MARKUP]: { on: { [MARKUP]: MARKUP } } } }),
    x: 200,
    y: 200,
    wires: [[], [], []],
  }),
];

describe('access to the editor', () => {
  it('is closed to the anonymous, and a read-only user cannot write', async () => {
    const nodeRed = await launchGuardedNodeRed(flows);
    const statusOf = async (route, headers) => (await nodeRed.post(`motorcortex/${route}`, {}, headers)).status;
    const viewer = await nodeRed.headersOf('viewer');
    const reading = [
      'complete',
      'search',
      'children',
      'check',
      'watch',
      'unwatch',
      'checkTags',
      'armPosition',
      'snapshot',
      'definition',
      'machines',
      'machine',
      'rules',
    ];
    for (const route of [...reading, 'write', 'test', 'draft']) {
      assert.deepEqual(
        [await statusOf(route), await statusOf(route, viewer)],
        [401, reading.includes(route) ? 200 : 401],
        route,
      );
    }
    const editor = await openEditor(nodeRed, { username: 'viewer' });
    await editor.sidebar();
    await editor.page.click('.mcx-tree-row[title="root/Control"]');
    await editor.shows('.mcx-value', 'false');
    assert.equal(await editor.page.locator('.mcx-write:visible').count(), 0);
  });

  it('shows markup in paths, values and definitions as text', async () => {
    const editor = await openEditor(await launchGuardedNodeRed(flows));
    const { page } = editor;
    const asText = async (selector, text = MARKUP) => {
      await editor.shows(selector, text);
      assert.equal(await page.locator('img[src=x]').count(), 0);
    };
    await editor.open('get');
    await asText('.mcx-hint');
    await page.locator('.mcx-paths input').first().clear();
    await page.keyboard.type('onerror', { delay: 40 });
    await asText('.mcx-suggestion');
    await page.keyboard.press('Escape');
    await editor.close('cancel');
    await editor.open('fsm');
    await asText('.mcx-state', '<img src=x');
    await editor.close('cancel');
    await editor.sidebar();
    await page.click('.mcx-tree-row[title="root/UserParameters"]');
    await asText('.mcx-name');
    await page.locator('.mcx-live', { hasText: MARKUP }).scrollIntoViewIfNeeded();
    await asText('.mcx-value');
    await page.locator('.mcx-live', { hasText: MARKUP }).locator('.mcx-write').click();
    await asText('.mcx-modal');
    await editor.answer('Cancel');
    await editor.tab('State machines');
    await asText('.mcx-history');
  });
});
