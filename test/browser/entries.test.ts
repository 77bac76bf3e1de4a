import assert from 'node:assert/strict';
import { node, simulated, TAB } from '../support/flow-nodes';
import { eventually } from '../support/manual-clock';
import { launchGuardedNodeRed, openEditor } from './editor';

const onCanvas = (...nodes) => [
  { id: TAB, type: 'tab', label: 'Flow' },
  ...simulated(),
  ...nodes.map((each, place) => (each.z ? { ...each, x: 150, y: 60 + 60 * place, wires: [] } : each)),
];
const button = (label) => `.red-ui-editableList-addButton:has-text("${label}")`;
const focusedLabel = (page) => page.evaluate(() => document.activeElement.ariaLabel);

describe('what a user has entered', () => {
  it('stays in a path field unless a suggestion is chosen, and in a dialog under a picker or a modal', async () => {
    const paths = Array.from({ length: 250 }, (_, n) => `root/p${n}`);
    const editor = await openEditor(
      await launchGuardedNodeRed(
        onCanvas(node('set', 'mcx-set', { action: 'set' }), node('get', 'mcx-get', { paths })),
      ),
    );
    const { page } = editor;
    const path = page.locator('#node-input-path');
    const stem = 'root/Control/dummy';
    const openMenu = async () => {
      await path.fill(stem);
      await path.press('End');
      await editor.shows('.mcx-suggestion', `${stem}Double`);
    };
    await editor.open('set');
    await openMenu();
    await page.keyboard.press('Tab');
    assert.equal(await path.inputValue(), `${stem}Double`);
    await openMenu();
    await page.keyboard.press('Shift+Tab');
    assert.equal(await path.inputValue(), stem);
    await openMenu();
    await page.route('**/motorcortex/complete', () => undefined);
    await page.keyboard.type('Int32');
    await page.keyboard.press('Tab');
    assert.equal(await path.inputValue(), `${stem}Int32`);
    await page.unroute('**/motorcortex/complete');
    await openMenu();
    await page.keyboard.press('Control+Enter');
    await editor.trayGone();
    assert.equal(await editor.property('set', 'path'), stem);

    await editor.open('get');
    await page.click(button('import'));
    await page.waitForSelector('.mcx-modal textarea:focus');
    await page.keyboard.press('Escape');
    await page.waitForSelector('.mcx-modal', { state: 'detached' });
    await page.click(button('browse'));
    await editor.trayAtRest('.mcx-picker');
    await page.keyboard.press('Escape');
    await page.click(button('browse'));
    await editor.trayAtRest('.mcx-picker');
    await page.dblclick('#mcx-picker-done');
    await page.getByText('150 more…').evaluate((line) => line.scrollIntoView());
    await editor.shows('.mcx-paths .mcx-message', /^50 more/);
    await page.locator('.mcx-paths .red-ui-editableList-item-remove').first().click();
    await page.dispatchEvent('#node-dialog-ok', 'click');
    await editor.trayGone();
    assert.deepEqual(await editor.property('get', 'paths'), paths.slice(1));
  });

  it('survives a dialog that cannot show it, as does a default that was left out, and an undo in Ace', async () => {
    const module = (id, rest) => node(id, 'mcx-module', { simulator: 'sim', moduleName: id, ...rest });
    const flows = onCanvas(
      {
        id: 'guarded',
        type: 'mcx-connection',
        simulator: 'sim',
        readOnly: '${RO}',
        checkHostname: '${CHECK}',
        timeout: '${MS}',
      },
      node('sub', 'mcx-subscribe', { mode: '${MODE}', divider: '${DIVIDER}', paths: [] }),
      module('Text', {
        parameters: [{ name: 's', type: 'string' }],
        iterateOp: 'state.a = 1;',
        onMessage: 'return msg;',
      }),
      node('set', 'mcx-set'),
      module('Broken', { parameters: '[{"name": "a"' }),
    );
    const editor = await openEditor(await launchGuardedNodeRed(flows, { codeEditor: 'ace' }));
    const { page } = editor;
    const saved = (id, ...names) => Promise.all(names.map((name) => editor.property(id, name)));
    await editor.open('guarded');
    await page.waitForSelector('#node-config-input-readOnly:indeterminate');
    await editor.close();
    assert.deepEqual(await saved('guarded', 'readOnly', 'checkHostname', 'timeout'), ['${RO}', '${CHECK}', '${MS}']);
    await editor.open('guarded');
    await page.click('#node-config-input-readOnly');
    await editor.close();
    assert.deepEqual(await saved('guarded', 'readOnly', 'checkHostname'), [true, '${CHECK}']);
    await editor.open('sub');
    assert.equal(await page.inputValue('#node-input-mode'), '${MODE}');
    await editor.close();
    assert.deepEqual(await saved('sub', 'mode', 'divider', 'valid'), ['${MODE}', '${DIVIDER}', true]);

    const leftOut = [
      ['sim', 'demo', true],
      ['conn', 'checkHostname', true],
      ['set', 'action', ''],
    ];
    for (const [id, name, meaning] of leftOut) {
      await editor.open(id);
      await editor.close();
      assert.deepEqual(await saved(id, name), [meaning]);
    }

    await editor.open('Text');
    await page.getByLabel('Value', { exact: true }).fill('1.10');
    await editor.tab('onMessage');
    await page.click('.mcx-code.ace_editor, .mcx-code .ace_editor');
    for (const key of ['Control+z', 'Control+z']) await page.keyboard.press(key);
    await editor.close();
    assert.deepEqual(await saved('Text', 'parameters', 'iterateOp', 'onMessage'), [
      [{ name: 's', type: 'string', value: '1.10' }],
      'state.a = 1;',
      'return msg;',
    ]);
    await editor.open('Broken');
    assert.equal(await page.inputValue('.mcx-module-parameters textarea'), '[{"name": "a"');
    await editor.close();
    assert.deepEqual(await saved('Broken', 'parameters'), ['[{"name": "a"']);
  });

  it('is saved from a table as the table shows it, and marks the node when it has errors', async () => {
    const presets = (...values) => values.map((Value) => ({ Path: 'root/Control/dummyDouble', Value }));
    const rulesOf = (...values) => ({ Groups: [{ Enable: false, SetParameters: presets(...values) }] });
    const definition = {
      initial: 'A',
      signals: { level: 'root/Control/dummyDouble' },
      states: { A: { on: { go: { if: 'level > 1', to: 'B' } } }, B: { enter: { set: 'level', value: 0 } } },
    };
    const editor = await openEditor(
      await launchGuardedNodeRed(
        onCanvas(
          node('link', 'mcx-link', { rules: JSON.stringify(rulesOf(1, 2, 3)) }),
          node('fsm', 'mcx-fsm', { definition: JSON.stringify(definition) }),
          node('badRules', 'mcx-link', { rules: '{"Groups": 1' }),
          node('fromFile', 'mcx-link', { rules: '{"Groups": 1', file: 'linking.json' }),
          node('badNumber', 'mcx-machine', { timeout: 'soon' }),
        ),
      ),
    );
    const { page } = editor;
    const validity = (...ids) => Promise.all(ids.map((id) => editor.property(id, 'valid')));
    const removeRow = (place) => page.locator('.mcx-table .red-ui-editableList-item-remove').nth(place).click();
    assert.deepEqual(await validity('conn', 'link', 'fsm', 'fromFile'), [true, true, true, true]);
    assert.deepEqual(await validity('badRules', 'badNumber'), [false, false]);

    await editor.open('link');
    const [chooser] = await Promise.all([
      page.waitForEvent('filechooser'),
      page.click('[title="import linking.json"]'),
    ]);
    await chooser.setFiles({ name: 'linking.json', mimeType: 'application/json', buffer: Buffer.from('{}') });
    await editor.shows('.mcx-modal', 'replaces the present rules');
    await page.keyboard.press('Escape');
    await removeRow(1);
    await page.dispatchEvent('#node-dialog-ok', 'click');
    await editor.trayGone();
    assert.deepEqual(JSON.parse(await editor.property('link', 'rules')), rulesOf(1, 3));

    await page.setViewportSize({ width: 1024, height: 700 });
    await editor.open('fsm');
    const rightOf = (selector) => page.locator(selector).evaluate((part) => part.getBoundingClientRect().right);
    await eventually(async () => (await rightOf('.mcx-form .mcx-side')) <= (await rightOf('.red-ui-tray')));
    const field = (label) => page.locator(`.mcx-side [aria-label="${label}"]`);
    await field('Signal name').fill('height');
    await page.click('.mcx-state[data-state=B]');
    await field('State name').fill('Full');
    await field('Inside').focus();
    assert.equal(await focusedLabel(page), 'Inside');
    await page.click('.mcx-designer .mcx-label');
    await field('Trigger').focus();
    await page.keyboard.press('ArrowDown');
    assert.equal(await focusedLabel(page), 'Trigger');
    assert.equal(await field('Condition').inputValue(), 'height > 1');
    await editor.close();
    assert.deepEqual(JSON.parse(await editor.property('fsm', 'definition')).states, {
      A: { when: { if: 'height > 1', to: 'Full' } },
      Full: { enter: { set: 'height', value: 0 } },
    });
    assert.deepEqual(await validity('fsm'), [true]);
    await editor.open('fsm');
    await page.click('.mcx-state[data-state=Full]');
    await field('Delete').click();
    await editor.close();
    assert.deepEqual(await validity('fsm'), [false]);
  });
});
