import assert from 'node:assert/strict';
import { node, simulated, TAB } from '../support/flow-nodes';
import { launchGuardedNodeRed, openEditor } from './editor';

/** None of these numbers comes back the same from three decimals of a millimetre or a degree. */
const steps = [
  { moveJ: [0.1, 1e-9, Math.PI / 2, -1 / 3, 1.5708, 0], omegaMax: 0.7 },
  { moveL: [[1 / 3, 0.1234567891, 0.35, 0, 3.1416, 0]] },
  { set: 'root/UserParameters/IO/gripper', value: 1 },
  { wait: 0.5 },
  { wait: 'root/Control/dummyBool', value: false, timeout: 2 },
  { moveC: [0.3, 0.35, 0.4].map((x) => [x, (x * x) / 7, 0.3, 0, Math.PI, 0]), angle: 3, referenceJoint: [0, 1, 1] },
];
const move = (id, y, properties) =>
  node(id, 'mcx-move', { x: 200, y, action: 'run', displayUnits: 'mm-deg', wires: [[]], ...properties });
const flows = [
  { id: TAB, type: 'tab', label: 'Flow' },
  ...simulated({ demo: true }),
  move('full', 60, { steps, vMax: 1 / 30 }),
  move('empty', 120, { steps: [] }),
];

async function start(options) {
  const nodeRed = await launchGuardedNodeRed(flows);
  const editor = await openEditor(nodeRed, options);
  const { page } = editor;
  await page.setViewportSize({ width: 1366, height: 768 });
  const step = (number) => page.locator('.mcx-step').nth(number - 1);
  return {
    nodeRed,
    editor,
    page,
    step,
    field: (number, label) => step(number).getByLabel(label, { exact: true }),
    add: (kind) => page.click(`.mcx-steps .red-ui-editableList-addButton:has-text("${kind}")`),
  };
}

describe('the dialog of mcx-move', () => {
  it('shows millimetres and degrees, stores SI, and changes only what was edited', async () => {
    const { editor, page, step, field, add } = await start();
    const stored = () => Promise.all(['steps', 'vMax', 'valid'].map((name) => editor.property('full', name)));
    await editor.open('full');
    assert.deepEqual([await field(1, 'J3, °').inputValue(), await field(2, 'X, mm').inputValue()], ['90', '333.333']);
    await editor.screenshot('move');
    await page.selectOption('#node-input-displayUnits', 'si');
    assert.equal(await field(2, 'X, m').inputValue(), '0.333333');
    await page.selectOption('#node-input-displayUnits', 'mm-deg');
    await field(2, 'X, mm').fill('5');
    await field(2, 'X, mm').fill('333.333');
    await page.keyboard.press('ControlOrMeta+Enter');
    await editor.trayGone();
    assert.deepEqual(await stored(), [steps, 1 / 30, true]);

    await editor.open('full');
    await field(2, 'Z, mm').fill('1');
    await editor.close('cancel');
    assert.deepEqual(await stored(), [steps, 1 / 30, true]);

    await editor.open('full');
    await page.locator('.mcx-limits').getByLabel('Speed, mm/s').fill('250');
    await field(1, 'J1, °').fill('-180');
    await field(1, 'Turning, °/s').fill('');
    await field(3, 'Value').fill('true');
    await field(4, 'Move up').click();
    await page.keyboard.press('Enter');
    await field(2, 'Duplicate').click();
    await field(3, 'Time, s').fill('2');
    await add('wait until');
    await field(8, 'Path').fill('root/Control/dummyInt32');
    await field(8, 'Value').fill('7');
    await step(7).locator('xpath=ancestor::li').locator('.red-ui-editableList-item-remove').click();
    await editor.close();
    const edited = [
      { moveJ: steps[0].moveJ.with(0, -Math.PI) },
      { wait: 0.5 },
      { wait: 2 },
      steps[1],
      { ...steps[2], value: true },
      steps[4],
      { wait: 'root/Control/dummyInt32', value: 7 },
    ];
    assert.deepEqual(await stored(), [edited, 0.25, true]);
  });

  it("marks faults at their fields, and takes the arm's position with the read permission alone", async () => {
    const { nodeRed, editor, page, step, field, add } = await start({ username: 'viewer' });
    const verdict = (text) => editor.shows('.mcx-step-verdict', text);
    await editor.open('empty');
    await add('linear move');
    await verdict('X is empty');
    await editor.close();
    assert.equal(await editor.property('empty', 'valid'), false);

    await editor.open('empty');
    await field(1, 'X, mm').fill('<b>1,5</b>');
    await verdict('X must be a number such as 12.5, not "<b>1,5</b>".');
    await page.fill('#node-input-system', '2');
    await field(1, "Take the arm's present pose").click();
    await verdict('This controller has no arm with system number 2');
    await page.fill('#node-input-system', '');
    await page.selectOption('#node-input-connection', '_ADD_');
    await field(1, "Take the arm's present pose").click();
    await verdict('No connection is chosen.');
    await page.selectOption('#node-input-connection', 'conn');
    await field(1, "Take the arm's present pose").click();
    await step(1).locator('.mcx-invalid').first().waitFor({ state: 'detached' });

    await field(1, "Show or hide this step's speeds").click();
    await field(1, 'Speed, mm/s').fill('-50');
    await verdict('Speed must be a number above 0, not -50.');
    assert.equal(await field(1, 'Speed, mm/s').getAttribute('aria-invalid'), 'true');
    await add('joint move');
    await add('set');
    await verdict('Give the value to set');
    await field(3, 'Path').pressSequentially('root/UserParameters/IO/gr');
    await editor.shows('.mcx-suggestion', 'IO/gripper');
    await editor.screenshot('move-faults');
    await page.keyboard.press('Enter');
    await field(3, 'Value').fill('0');
    await field(1, 'Speed, mm/s').fill('50');
    await field(2, "Take the arm's present joints").click();
    await step(2).locator('.mcx-invalid').first().waitFor({ state: 'detached' });
    await editor.close();

    const ask = (kind, headers) =>
      nodeRed.post('motorcortex/armPosition', { connection: 'conn', system: 0, kind }, headers);
    const { result: pose } = await (await ask('pose', await nodeRed.headersOf('viewer'))).json();
    assert.ok(Math.hypot(...pose.slice(0, 3)) > 0.2);
    assert.deepEqual(await editor.property('empty', 'steps'), [
      { moveL: pose, vMax: 0.05 },
      { moveJ: [0, 0, 0, 0, 0, 0] },
      { set: 'root/UserParameters/IO/gripper', value: 0 },
    ]);
    assert.equal(await editor.property('empty', 'valid'), true);
    assert.equal((await ask('pose')).status, 401);
  });
});
