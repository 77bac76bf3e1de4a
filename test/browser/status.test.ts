import assert from 'node:assert/strict';
import { node, TAB } from '../support/flow-nodes';
import { launchGuardedNodeRed, openEditor } from './editor';

const ORDINARY = ['Filling', 'Step 1.5: fill', 'Cell.Fill', 'link', 'constructor', 'Größe'];
const TRANSLATABLE = [
  'Wait $t(x)',
  'Wait {{x}}',
  'Wait __defaultValue__',
  'a:b',
  'link.gain',
  'constructor.name',
  'editor:common.label.ok',
  'node-red:common.status.connected',
];
const NAMES = [...ORDINARY, ...TRANSLATABLE];

describe("a node's status", () => {
  it("shows users' text as it is, and marks only what the editor would translate", async () => {
    const machines = NAMES.map((name, index) =>
      node(`m${index}`, 'mcx-fsm', {
        connection: '',
        definition: JSON.stringify({ initial: name, states: { [name]: {} } }),
        x: 200,
        y: 40 + 50 * index,
        wires: [[], [], []],
      }),
    );
    const { page } = await openEditor(
      await launchGuardedNodeRed([{ id: TAB, type: 'tab', label: 'Flow' }, ...machines]),
    );
    const shown = [];
    for (const { id } of machines)
      shown.push(await page.locator(`g[id="${id}"] .red-ui-flow-node-status-label`, { hasText: /./ }).textContent());
    assert.deepEqual(shown, [...ORDINARY, ...TRANSLATABLE.map((name) => `\u200B${name}`)]);
  });
});
