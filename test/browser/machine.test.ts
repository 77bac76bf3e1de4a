import assert from 'node:assert/strict';
import { node, simulated, TAB } from '../support/flow-nodes';
import { launchGuardedNodeRed, openEditor } from './editor';

const flows = () => [
  { id: TAB, type: 'tab', label: 'Flow' },
  ...simulated(),
  {
    id: 'go',
    type: 'inject',
    z: TAB,
    props: [{ p: 'topic', vt: 'str' }],
    topic: '<b>go</b>',
    x: 120,
    y: 80,
    wires: [['m']],
  },
  node('m', 'mcx-machine', { x: 320, y: 80, wires: [[], ['end']] }),
  { id: 'end', type: 'link out', z: TAB, links: [], x: 520, y: 80, wires: [] },
];

describe('mcx-machine in the editor', () => {
  it('keeps a node with two wires valid, shows its error as a sentence, and saves a command and texts', async () => {
    const editor = await openEditor(await launchGuardedNodeRed(flows()));
    const { page } = editor;
    const exported = () => page.evaluate(() => RED.nodes.convertNode(RED.nodes.node('m')));
    assert.deepEqual([await editor.property('m', 'valid'), (await exported()).wires], [true, [[], ['end'], []]]);

    await editor.sidebar('debug');
    await page.click('g[id="go"] .red-ui-flow-node-button-button');
    assert.equal(
      await page.locator('.red-ui-debug-msg-payload').innerText(),
      '"msg.topic" must be one of engage, idle, off, acknowledge, emergencyStop, mode, not "<b>go</b>".',
    );
    await editor.shows('.red-ui-flow-node-status-label', 'failed: "msg.topic"');
    await editor.screenshot('machine-error');

    await editor.open('m');
    await page.selectOption('#node-input-command', 'mode');
    await page.selectOption('#node-input-mode', 'SEMI_AUTO');
    await page.click('.mcx-alarm-texts .red-ui-editableList-addButton:has-text("text")');
    await page.getByLabel('Code', { exact: true }).fill('ten');
    await page.getByLabel('Text', { exact: true }).fill('<b>Oil</b> is low');
    await editor.shows('.mcx-hint', 'Alarm text 1: the code');
    await editor.screenshot('machine-texts');
    await page.getByLabel('Code', { exact: true }).fill('10');
    await editor.close();
    const { command, mode, alarmTexts } = await exported();
    assert.deepEqual([command, mode, alarmTexts], ['mode', 'SEMI_AUTO', [{ code: '10', text: '<b>Oil</b> is low' }]]);
    assert.equal(await editor.property('m', 'valid'), true);
  });
});
