import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { everyProperty } from '../support/every-property';
import { launchGuardedNodeRed, openEditor } from './editor';

/** What the released flow has no word for. */
const added = {
  'mcx-get': { split: true },
  'mcx-set': { value: 'payload * 2', valueType: 'jsonata' },
  'mcx-subscribe': { shape: 'rows', split: true, announceStale: true },
  'mcx-machine': { command: 'mode', mode: 'PAUSE', alarmTexts: [{ code: 7, text: 'Oil is low' }], wires: [[], [], []] },
  'mcx-session': { action: 'status' },
  'mcx-scenario': { action: 'replay', skip: 'Motor' },
};
/** Nodes that release 1.0 did not have. */
const newer = [
  {
    type: 'mcx-capture',
    paths: ['root/Plant/angle'],
    divider: '2',
    beforeMs: '300',
    afterMs: '200',
    triggerPath: 'root/Plant/angle',
    triggerOn: 'above',
    level: '1.5',
  },
  { type: 'mcx-recipe', action: 'compare', recipe: 'Blue', folder: 'recipes', paths: ['root/Plant/angle'] },
  {
    type: 'mcx-move',
    action: 'run',
    system: '1',
    moveToStart: true,
    timeout: '9000',
    steps: [{ wait: 0.5 }],
    displayUnits: 'si',
  },
];
const withNewer = (released) => {
  const { z, connection } = released.find(({ id }) => id === 'get');
  const place = (index) => ({ z, connection, x: 600, y: 60 + 60 * index, wires: [[]] });
  return [...released, ...newer.map((node, index) => ({ id: node.type, name: node.type, ...place(index), ...node }))];
};
const flows = () =>
  withNewer(everyProperty()).map((node) => ({
    ...node,
    ...(node.wires && { wires: node.wires.map(() => []) }),
    ...added[node.type],
  }));
const ours = flows().filter(({ type }) => type.startsWith('mcx-'));

const releasedExamples = join(__dirname, '../fixtures/examples-1.0');
/** What Done may add to a node that release 1.0 saved: the values that mean the same as none. */
const harmless = {
  'mcx-connection': { connectTo: 'simulator', tls: '', fingerprint: '' },
  'mcx-simulator': { package: '', snapshot: '', mode: '', listen: '', tls: '' },
  'mcx-get': { split: false },
  'mcx-set': { value: 'payload', valueType: 'msg' },
  'mcx-subscribe': { shape: 'columns', split: false, announceStale: false },
  'mcx-machine': { command: '', mode: '' },
  'mcx-session': { action: '' },
  'mcx-scenario': { action: '', skip: '' },
};

/** What a dialog shows in its inputs, by id. */
const shownIn = (page) =>
  page
    .locator('.red-ui-tray .mcx-form :is(input, select)[id]')
    .evaluateAll((inputs) =>
      Object.fromEntries(inputs.map((input) => [input.id, input.type === 'checkbox' ? input.checked : input.value])),
    );

describe('the dialogs', () => {
  it('keep every field through an edit, a deploy and a reload (field fault 29)', async () => {
    const nodeRed = await launchGuardedNodeRed(flows());
    const editor = await openEditor(nodeRed);
    const { page } = editor;
    const edits = {
      connection: { timeout: '2500' },
      simulator: {},
      set: { holdMs: '400' },
      subscribe: { divider: '30', group: 'other' },
      browse: { filter: 'dummy' },
      machine: { timeout: '5000' },
      fsm: { cycleMs: '30' },
      link: { refreshMs: '900' },
      module: { task: 'Control_task' },
      capture: { afterMs: '250' },
      recipe: { recipe: 'Red' },
      move: { timeout: '8000' },
    };
    const editsOf = (node) => ({ name: `${node.name} edited`, ...edits[node.type.slice(4)] });
    const left = new Map();
    for (const node of ours) {
      await editor.open(node.id);
      for (const [name, value] of Object.entries(editsOf(node)))
        await page.fill(`#node-input-${name}, #node-config-input-${name}`, value);
      left.set(node.id, await shownIn(page));
      await editor.close();
    }
    await editor.deploy();
    await editor.reload();
    for (const node of ours) {
      await editor.open(node.id);
      assert.deepEqual(await shownIn(page), left.get(node.id), node.id);
      await editor.close('cancel');
    }
    const deployed = await (
      await fetch(`${nodeRed.adminUrl}/flows`, { headers: await nodeRed.headersOf('admin') })
    ).json();
    const placeless = (node) => ({ ...node, x: 0, y: 0, credentials: 0 });
    for (const node of ours)
      assert.deepEqual(
        placeless(deployed.find(({ id }) => id === node.id)),
        placeless({ ...node, ...editsOf(node), ...(node.type === 'mcx-connection' && { connectTo: 'simulator' }) }),
      );
  });

  it('open every flow that release 1.0 saved as valid, and leave its behaviour as it was', async () => {
    const examples = readdirSync(releasedExamples).map((name) => readFileSync(join(releasedExamples, name), 'utf8'));
    const released = [...everyProperty(), ...examples.flatMap((text) => JSON.parse(text))];
    // The flows need not run, and some would dial a broker or write files.
    const editor = await openEditor(await launchGuardedNodeRed(released, { safeMode: true }));
    const { page } = editor;
    const invalid = (ids) => page.evaluate((all) => all.filter((id) => RED.nodes.node(id)?.valid === false), ids);
    const ids = released.map(({ id }) => id);
    assert.deepEqual(await invalid(ids), []);
    const saved = released.filter(({ type }) => type.startsWith('mcx-'));
    for (const { id } of saved) {
      await page.evaluate((nodeId) => {
        const node = RED.nodes.node(nodeId);
        if (node._def.category !== 'config') RED.editor.edit(node);
        else RED.editor.editConfig('', node.type, nodeId);
      }, id);
      await editor.trayAtRest('.mcx-form');
      await editor.close();
    }
    assert.deepEqual(await invalid(ids), []);
    const exported = JSON.parse(await page.evaluate(() => JSON.stringify(RED.nodes.createCompleteNodeSet())));
    const meaningOf = ({ wires = [], ...node }) => ({
      ...harmless[node.type],
      ...node,
      credentials: undefined,
      wires: wires.flatMap((targets, port) => targets.filter((id) => ids.includes(id)).map((id) => [port, id])),
    });
    for (const node of saved) assert.deepEqual(meaningOf(exported.find(({ id }) => id === node.id)), meaningOf(node));
  });

  it('import the same path list from any spelling, pick several from the tree, and export (field fault 24)', async () => {
    const editor = await openEditor(await launchGuardedNodeRed(flows()));
    const { page } = editor;
    const paths = ['root/Plant/text', 'root/Plant/Größe'];
    const rows = () =>
      page.locator('.mcx-paths input[type=text]').evaluateAll((inputs) => inputs.map(({ value }) => value));
    const files = [
      paths.join(','),
      paths.join(';'),
      paths.join('\t'),
      `\uFEFF${paths.join('\r\n')}\r\n`,
      `Unit;Path\nmm;${paths.join('\n;')}`,
      Buffer.from(`\uFEFF${paths.join('\n')}`, 'utf16le'),
    ];
    await editor.open('get');
    for (const file of files) {
      await page
        .locator('.mcx-paths .red-ui-editableList-item-remove')
        .evaluateAll((buttons) => buttons.forEach((button) => button.click()));
      await page.click('.red-ui-editableList-addButton:has-text("import")');
      const [chooser] = await Promise.all([page.waitForEvent('filechooser'), page.click('.mcx-modal button')]);
      await chooser.setFiles({ name: 'paths.csv', mimeType: 'text/csv', buffer: Buffer.from(file) });
      await page.waitForFunction(() => document.querySelector('.mcx-modal textarea').value !== '');
      await editor.answer('import');
      assert.deepEqual(await rows(), paths);
    }

    await page.click('.red-ui-editableList-addButton:has-text("browse")');
    await editor.trayAtRest('.mcx-picker');
    await page.click('.mcx-picker [title="root/Plant"]');
    await page.waitForSelector('.mcx-picker [title="root/Plant/text"]');
    assert.equal(await page.locator('.mcx-picker [title="root/Plant/.type"]').count(), 0);
    for (const name of ['angle', 'flags']) await page.click(`.mcx-picker [title="root/Plant/${name}"]`);
    await page.click('#mcx-picker-done');
    await editor.shows('.mcx-hint', 'DOUBLE · rad · writable');
    await page.click('.red-ui-editableList-addButton:has-text("export")');
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.click('.red-ui-notification button.primary'),
    ]);
    assert.equal(
      readFileSync(await download.path(), 'utf8'),
      `\uFEFF${['path', ...paths, 'root/Plant/angle', 'root/Plant/flags', ''].join('\r\n')}`,
    );
  });

  it("check each link against the live tree, change only what was edited, and save a module's table and code", async () => {
    const editor = await openEditor(await launchGuardedNodeRed(flows()));
    const { page } = editor;
    const before = await editor.property('link', 'rules');
    await editor.open('link');
    await editor.shows('.mcx-verdict', 'Fits the live tree');
    await page.getByLabel('Gain', { exact: true }).fill('3');
    await page.getByLabel('Destination path').fill('root/Control/dummyInt32');
    await page.getByLabel('Offset').click();
    await editor.shows('.mcx-verdict', 'The types differ');
    await editor.close();
    assert.equal(
      await editor.property('link', 'rules'),
      before.replace('"gain": 2', '"gain": 3').replace('dummyDouble"', 'dummyInt32"'),
    );

    await editor.open('module');
    await editor.page.click('.red-ui-editableList-addButton:has-text("parameter")');
    await editor.page.getByLabel('Parameter name').last().fill('w');
    await editor.typeCode('p.w = time;');
    await editor.tab('startOp');
    await editor.close();
    const saved = await Promise.all(
      ['parameters', 'iterateOp', 'startOp'].map((name) => editor.property('module', name)),
    );
    assert.deepEqual([saved[0][1], saved[1], saved[2]], [{ name: 'w' }, 'p.w = time;', 'state.startOp = dt;']);
  });
});
