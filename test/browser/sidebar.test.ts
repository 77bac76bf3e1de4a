import assert from 'node:assert/strict';
import { freeUrl } from '../support/controller';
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

const MENU = '#red-ui-workspace-context-menu';
const waiting = {
  initial: 'Running',
  signals: { level: 'root/SignalGenerators/SignalGenerator01/output', lidOpen: 'root/Control/dummyBool' },
  variables: { batches: 3 },
  when: { if: 'lidOpen', to: 'Fault' },
  states: {
    Running: {
      initial: 'Filling',
      after: { time: '10 min', to: 'Fault' },
      on: { stop: 'Fault' },
      states: { Filling: { when: { if: 'level >= 80', to: 'Full' } }, Full: {} },
    },
    Fault: {},
  },
};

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

    await confirmationNames('Twin');

    await editor.open('conn');
    await page.selectOption('#node-config-input-simulator', 'other');
    await editor.close();
    await editor.sidebar();
    await row('UserParameters/p0').waitFor({ state: 'detached' });
    await editor.shows('.mcx-condition', 'Deploy for values');
    assert.equal(await page.locator('.mcx-write:visible, .mcx-value:visible').count(), 0);
    await editor.deploy();
    await eventually(async () => (await row('Control/dummyBool').locator('.mcx-value').textContent()) === 'false');
    await confirmationNames('Other');
  });

  it('makes nodes of dragged rows, adds them to a path list, and copies a path', async () => {
    const editor = await openEditor(await launchGuardedNodeRed([flows[0], ...simulated({})]));
    const { page } = editor;
    const row = (path) => page.locator(`.mcx-sidebar :is([title="root/${path}"], [title^="root/${path}\\a "])`);
    const drop = async (path, y) => {
      await row(path).waitFor();
      await page.waitForFunction(() => $(':animated').length === 0);
      await row(path)
        .locator('.mcx-name')
        .dragTo(page.locator('#red-ui-workspace-chart'), { targetPosition: { x: 400, y } });
      return (await page.locator(`${MENU} a`).allTextContents()).map((text) => text.trim());
    };
    const choose = (label) => page.locator(MENU).getByText(label, { exact: true }).click();
    const onCanvas = () => page.evaluate(() => RED.nodes.createCompleteNodeSet().filter(({ x }) => x));
    const reading = ['Subscribe and debug', 'Subscribe', 'Get'];
    await editor.sidebar();
    await row('Logic').click();
    assert.deepEqual(await drop('Logic/state', 100), reading);
    await choose(reading[0]);
    assert.equal((await onCanvas()).length, 2);
    await page.keyboard.press('ControlOrMeta+z');
    assert.deepEqual(await onCanvas(), []);
    assert.equal(await page.evaluate(() => RED.nodes.dirty()), false);

    assert.deepEqual(await drop('Logic/stateCommand', 200), [...reading, 'Set']);
    await choose('Set');
    assert.deepEqual(await drop('Control', 300), reading);
    await choose('Get');
    const [set, get, ...others] = await onCanvas();
    assert.deepEqual([set.path, set.connection, set.wires, others], ['root/Logic/stateCommand', 'conn', [[]], []]);
    assert.deepEqual([await editor.property(set.id, 'valid'), await editor.property(get.id, 'valid')], [true, true]);

    await editor.open(get.id);
    await editor.sidebar();
    await row('Logic/state').locator('.mcx-name').dragTo(page.locator('.mcx-paths input').first());
    await page.evaluate(() => Object.defineProperty(navigator, 'clipboard', { value: undefined }));
    await row('Logic/mode').getByTitle('Copy the path').click();
    await page.locator('.mcx-paths .red-ui-editableList-addButton').first().click();
    await page.keyboard.press('ControlOrMeta+v');
    await editor.close();
    assert.deepEqual(await editor.property(get.id, 'paths'), ['root/Control', 'root/Logic/state', 'root/Logic/mode']);
  });

  it('offers a first connection, and takes a simulator back with one undo', async () => {
    const editor = await openEditor(await launchGuardedNodeRed([flows[0]]));
    const { page } = editor;
    await editor.sidebar();
    await page.getByTitle('Add a simulator').click();
    await editor.shows('.mcx-name', 'Logic');
    await page.keyboard.press('ControlOrMeta+z');
    await page.getByTitle('Add a controller').click();
    await editor.trayAtRest('.mcx-form');
    await page.fill('#node-config-input-url', await freeUrl());
    await editor.close();
    await editor.sidebar();
    await editor.shows('.mcx-sidebar select', '127.0.0.1');
    await editor.shows('.mcx-condition', 'Deploy for values');
    await editor.shows('.mcx-tree .mcx-message', /refused/i);
    const types = await page.evaluate(() => RED.nodes.createCompleteNodeSet().map(({ type }) => type));
    assert.deepEqual(types, ['tab', 'mcx-connection']);
  });

  it('fits its panel, pauses the plot under a cursor, and shows what a machine waits for', async () => {
    const machine = node('fsm', 'mcx-fsm', { definition: JSON.stringify(waiting), x: 200, y: 100, wires: [] });
    const nodeRed = await launchGuardedNodeRed([flows[0], ...simulated({}), machine]);
    const editor = await openEditor(nodeRed, { colorScheme: 'dark' });
    const { page } = editor;
    await editor.sidebar();
    await page.click('.mcx-sidebar [title="root/Logic"]');
    const rowHeight = (await page.locator('.mcx-sidebar .red-ui-treeList-label').first().boundingBox()).height;
    assert.ok((await page.locator('.mcx-tree-list').boundingBox()).height >= 10 * rowHeight);
    const cutOff = (tabs) => tabs.filter((tab) => tab.scrollWidth > tab.clientWidth).length;
    assert.equal(await page.locator('.mcx-sidebar [role=tab]').evaluateAll(cutOff), 0);
    await editor.screenshot('sidebar-tree');

    await page.locator('.mcx-sidebar').getByLabel('Search').pressSequentially('generator01 outp');
    await page.click('.mcx-live[title*="01/output"] [title=Plot]');
    const reading = () => page.textContent('.mcx-plot-reading');
    const changes = async (text, times) => {
      const seen = new Set();
      await eventually(async () => seen.add(await text()).size > times);
    };
    await changes(reading, 4);
    await page.getByTitle('Pause the plot').click();
    const last = await reading();
    await changes(() => page.textContent('.mcx-live[title*="01/output"] .mcx-value'), 2);
    assert.equal(await reading(), last);
    await page.hover('.mcx-plot .u-over');
    await editor.shows('.mcx-legend', /at -\d+\.\d\d s/);
    assert.notEqual(await reading(), last);
    await editor.screenshot('sidebar-plot');
    await page.getByTitle('Resume the plot').click();
    await changes(reading, 2);

    await editor.tab('State machines');
    await editor.shows('.mcx-line', 'interlock lidOpen → Faultfalse');
    await editor.shows('.mcx-line', /Running: after 10 min → Fault\d+\.\d s left/);
    await editor.shows('.mcx-line', 'batches3');
    await changes(() => page.textContent('.mcx-section-signals .mcx-line-value'), 2);
    await editor.screenshot('sidebar-machine');
  });
});
