import assert from 'node:assert/strict';
import { node, simulated, TAB } from '../support/flow-nodes';
import { eventually } from '../support/manual-clock';
import { launchGuardedNodeRed, openEditor } from './editor';

const many = Array.from({ length: 210 }, (_, n) => ({ Name: `p${n}`, Type: 'double,input' }));
const command = (action, y) =>
  node(action, 'inject', {
    props: [{ p: 'action', v: action, vt: 'str' }],
    repeat: '',
    x: 100,
    y,
    wires: [['scenario']],
  });
const flows = [
  { id: TAB, type: 'tab', label: 'Flow' },
  ...simulated({ name: 'Twin', parameters: JSON.stringify({ Children: many }) }),
  { id: 'other', type: 'mcx-simulator', name: 'Other' },
  node('scenario', 'mcx-scenario', { simulator: 'sim', x: 300, y: 100, wires: [] }),
  node('scenario2', 'mcx-scenario', { simulator: 'other', x: 300, y: 200, wires: [] }),
  node('session', 'mcx-session', { x: 300, y: 300, wires: [] }),
  command('pause', 100),
];

describe('the sidebar', () => {
  it('pages a branch in place, greys old values, and names the deployed controller', async () => {
    const nodeRed = await launchGuardedNodeRed(flows);
    const editor = await openEditor(nodeRed);
    const { page } = editor;
    const row = (path) => page.locator(`.mcx-sidebar .mcx-live[title^="root/${path}\\a "]`);
    const confirmationNames = async (name) => {
      await row('Control/dummyBool').locator('.mcx-write').click();
      await editor.shows('.mcx-modal', `writes to the simulator ${name} at once`);
      await page.keyboard.press('Escape');
      await page.waitForSelector('.mcx-modal', { state: 'detached' });
    };
    await editor.sidebar();
    await page.dblclick('.mcx-sidebar [title="root/UserParameters"]');
    await page.locator('.mcx-sidebar').getByText('more…').click();
    const leftOf = async (path) => (await row(path).boundingBox()).x;
    assert.equal(await leftOf('UserParameters/p209'), await leftOf('UserParameters/p0'));
    assert.equal(await page.locator('.mcx-sidebar .mcx-live').count(), many.length);

    await page.click('.mcx-sidebar [title="root/Control"]');
    await editor.shows('.mcx-value', 'false');
    await nodeRed.post('inject/pause', {}, await nodeRed.headersOf('admin'));
    await editor.shows('.mcx-stale .mcx-value', 'false');
    await editor.shows('.mcx-sidebar .mcx-warning', 'No new values');

    await editor.open('conn');
    await page.selectOption('#node-config-input-simulator', 'other');
    await editor.close();
    await editor.sidebar();
    await confirmationNames('Twin');
    await editor.deploy();
    await row('UserParameters/p0').waitFor({ state: 'detached' });
    await eventually(async () => (await row('Control/dummyBool').locator('.mcx-value').textContent()) === 'false');
    await confirmationNames('Other');
  });
});
