import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { eventually } from '../support/manual-clock';
import { launchGuardedNodeRed, openEditor } from './editor';

const tab = { id: 'tab', type: 'tab', label: 'Flow' };
const OUTPUT = 'root/SignalGenerators/SignalGenerator01/output';

describe('a new user', () => {
  it('gets from an empty Node-RED to a live value in Debug with six mouse actions and a deploy, and no key', async () => {
    const editor = await openEditor(await launchGuardedNodeRed([]));
    const { page } = editor;
    // The page counts, so that nothing done for the test goes unseen. Scrolling a row into view counts too.
    await page.evaluate(() => {
      const done = (window.done = []);
      for (const type of ['mousedown', 'wheel', 'keydown']) addEventListener(type, () => done.push(type), true);
      document.querySelector('.mcx-sidebar').addEventListener('scroll', () => done.push('scroll'), true);
    });
    const tabButton = page.locator('button[data-tab-id=motorcortex]');
    // Node-RED 4 keeps the tab in a menu, which costs one more click.
    const inMenu = (await tabButton.count()) === 0;
    if (inMenu) await page.click('#red-ui-sidebar .red-ui-tab-link-button-menu');
    await (inMenu ? page.locator('#red-ui-tabs-menu-option-motorcortex') : tabButton).click();
    await editor.shows('.mcx-welcome', 'no connection yet');
    await editor.screenshot('sidebar-welcome');
    await page.getByTitle('Add a simulator').click();
    await page.click('.mcx-tree-row[title="root/Control"]');
    await editor.shows('.mcx-name', 'dummyDouble');
    await page.waitForFunction(() => $(':animated').length === 0);
    const canvas = page.locator('#red-ui-workspace-chart');
    await page.locator('.mcx-name:text-is("dummyDouble")').dragTo(canvas, { targetPosition: { x: 400, y: 200 } });
    await editor.screenshot('sidebar-drop');
    await page.getByText('Subscribe and debug').click();
    await editor.deploy();
    await page.locator('.red-ui-debug-msg:visible', { hasText: 'root/Control/dummyDouble' }).nth(1).waitFor();
    await editor.screenshot('sidebar-first-value');
    const withDeploy = inMenu ? 7 : 6;
    assert.deepEqual(await page.evaluate(() => window.done), Array(withDeploy).fill('mousedown'));
  });

  it('makes a connection to a simulator, picks a path by completion, deploys, and sees values, a plot and a force', async () => {
    const debug = {
      id: 'debug',
      type: 'debug',
      z: 'tab',
      active: true,
      tosidebar: true,
      complete: 'payload',
      x: 400,
      y: 100,
      wires: [],
    };
    const editor = await openEditor(await launchGuardedNodeRed([tab, debug]), { loginForm: true });
    const { page } = editor;
    const drag = async (from, to) => {
      await page.hover(from);
      await page.mouse.down();
      await page.mouse.move(to.x, to.y, { steps: 10 });
      await page.mouse.up();
    };
    await drag('.red-ui-palette-node[data-palette-type="mcx-subscribe"]', { x: 420, y: 300 });
    const sub = await page.evaluate(() => RED.nodes.filterNodes({ type: 'mcx-subscribe' })[0].id);
    const port = await page.locator('g[id="debug"] .red-ui-flow-port-input').boundingBox();
    await drag(`g[id="${sub}"] .red-ui-flow-port-output`, { x: port.x + 5, y: port.y + 5 });
    await editor.open(sub);
    await editor.shows('.mcx-hint', 'No connection is chosen');
    await page.click('#node-input-btn-connection-add');
    await page.click('#node-config-input-btn-simulator-add');
    await editor.trayAtRest('#node-config-input-demo');
    await page.click('#node-config-dialog-ok');
    await page.click('#mcx-test-connection');
    await eventually(async () => (await page.locator('.mcx-passed').count()) === 5);
    await page.click('#node-config-dialog-ok');
    const path = page.locator('.mcx-paths input');
    await path.pressSequentially('root/Nothing');
    await editor.shows('.mcx-hint.mcx-bad', 'There is no parameter');
    await path.clear();
    await path.pressSequentially('gen outp', { delay: 40 });
    await page.locator('.mcx-suggestion', { hasText: OUTPUT }).click();
    await editor.shows('.mcx-hint', 'DOUBLE · read-only output');
    await editor.close();
    await editor.deploy();
    await editor.sidebar('debug');
    await editor.shows('.red-ui-debug-msg', new RegExp(`${OUTPUT}.*\\d\\.\\d`));

    await editor.sidebar();
    for (const branch of ['root/SignalGenerators', 'root/SignalGenerators/SignalGenerator01'])
      await page.click(`.mcx-tree-row[title="${branch}"]`);
    await page.click(`.mcx-live[title^="${OUTPUT}"] [title=Plot]`);
    const pictures = new Set();
    await eventually(
      async () =>
        pictures.add(await page.locator('.mcx-plot canvas').evaluate((canvas) => canvas.toDataURL())).size > 4,
    );

    const amplitude = page.locator('.mcx-live[title*="01/amplitude"]');
    await amplitude.locator('.mcx-write').click();
    await page.fill('.mcx-modal input', '1,5');
    await page.click('.red-ui-notification button:text-is("Set")');
    await editor.shows('.mcx-modal', 'comma is ambiguous');
    await page.fill('.mcx-modal input', '2.5');
    await editor.answer('Force');
    await amplitude.locator('.mcx-forced').waitFor();
    assert.equal(await amplitude.locator('.mcx-value').textContent(), '2.5');
    await amplitude.locator('.mcx-write').click();
    await editor.answer('Release');
    await amplitude.locator('.mcx-forced').waitFor({ state: 'hidden' });

    const [download] = await Promise.all([page.waitForEvent('download'), page.click('[title="Download a snapshot"]')]);
    assert.ok(
      JSON.parse(readFileSync(await download.path(), 'utf8')).parameters.some((entry) => entry.path === OUTPUT),
    );

    await Promise.all([page.waitForRequest(/motorcortex\/unwatch/), editor.sidebar('info')]);
    await assert.rejects(page.waitForRequest(/motorcortex\//, { timeout: 1500 }));
  });

  it('builds a state machine on its diagram, sees a typo marked, and watches the diagram follow a transition', async () => {
    const inject = {
      id: 'go',
      type: 'inject',
      z: 'tab',
      props: [{ p: 'topic', vt: 'str' }],
      topic: 'jam',
      repeat: '',
      x: 100,
      y: 100,
      wires: [['fsm']],
    };
    const fsm = { id: 'fsm', type: 'mcx-fsm', z: 'tab', definition: '', x: 300, y: 100, wires: [[], [], []] };
    const nodeRed = await launchGuardedNodeRed([tab, inject, fsm]);
    const editor = await openEditor(nodeRed);
    const { page } = editor;
    await editor.open('fsm');
    await page.getByLabel('Start from a template…').selectOption('switch');
    await editor.tab('Diagram');
    await page.getByLabel('Add state').click();
    await page.keyboard.type('Jammed\n');
    await page.locator('.mcx-state[data-state=Off]').dragTo(page.locator('.mcx-state[data-state=Jammed]'));
    await page.keyboard.type('jam\n');
    await editor.shows('.mcx-state', 'Jammed');
    await editor.close();
    const definition = await editor.property('fsm', 'definition');
    assert.deepEqual(JSON.parse(definition).states, {
      Off: { on: { start: 'On', jam: 'Jammed' } },
      On: { on: { stop: 'Off' } },
      Jammed: {},
    });

    await editor.open('fsm');
    await editor.tab('JSON');
    await editor.typeCode(definition.replace('"initial": "Off"', '"initial": "Of"'));
    await editor.shows('.mcx-faults', 'Line 2: There is no state "Of". Did you mean "Off"?');
    await page.waitForSelector('.mcx-code .squiggly-error');
    await editor.close('cancel');

    await editor.deploy();
    await editor.sidebar();
    await editor.tab('State machines');
    await editor.shows('.mcx-active', 'Off');
    await nodeRed.post('inject/go', {}, await nodeRed.headersOf('admin'));
    await editor.shows('.mcx-active', 'Jammed');
    await editor.shows('.mcx-history', 'Off → Jammed');
  });
});
