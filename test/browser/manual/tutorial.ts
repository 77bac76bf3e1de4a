import assert from 'node:assert/strict';
import { tutorialSample } from '../../support/tutorial';
import { around, flowOn, keep, sizeSidebar } from './camera';
import { openStudio } from './studio';

const nodesOf = (page, type) =>
  page.evaluate((t) => RED.nodes.createCompleteNodeSet().filter((n) => n.type === t), type);

async function drag(page, from, to) {
  await page.hover(from);
  await page.mouse.down();
  await page.mouse.move(to.x, to.y, { steps: 5 });
  await page.mouse.up();
}

async function middleOf(page, selector) {
  const { x, y, width, height } = await page.locator(selector).boundingBox();
  return { x: x + width / 2, y: y + height / 2 };
}

async function place(page, type, x, y) {
  const canvas = await page.locator('#red-ui-workspace-chart').boundingBox();
  await drag(page, `.red-ui-palette-node[data-palette-type="${type}"]`, { x: canvas.x + x, y: canvas.y + y });
  return (await nodesOf(page, type)).at(-1).id;
}

async function wire(page, from, to) {
  const input = await middleOf(page, `g[id="${to}"] .red-ui-flow-port-input`);
  await drag(page, `g[id="${from}"] .red-ui-flow-port-output >> nth=0`, input);
}

async function seeAValue(studio) {
  const { page } = studio;
  await studio.sidebar();
  await page.getByTitle('Add a simulator').click();
  await studio.shows('.mcx-name', 'SignalGenerators');
  await page.locator('.mcx-sidebar').getByLabel('Search').pressSequentially('generator01 output');
  await page.waitForTimeout(1500);
  const row = page.locator('.mcx-live[title*="01/output"]');
  const targetPosition = { x: 240, y: 100 };
  await row.locator('.mcx-name').dragTo(page.locator('#red-ui-workspace-chart'), { targetPosition });
  await page.getByText('Subscribe and debug').click();
  await studio.deploy();
  await studio.shows('.red-ui-debug-msg', 'SignalGenerator01/output');
  await studio.sidebar();
  const restore = await sizeSidebar(studio, 480, 380);
  await row.getByTitle('Plot').click();
  await page.waitForTimeout(15_000);
  keep('tutorial-sidebar', await page.locator('.mcx-sidebar').screenshot());
  await restore();
}

async function nameSignals(studio) {
  const { page } = studio;
  await studio.open((await nodesOf(page, 'mcx-subscribe'))[0].id);
  await page.click('#node-input-btn-connection-edit');
  await studio.tab('Tags');
  await page.locator('.red-ui-tray').last().getByText('import', { exact: true }).click();
  await page.fill('.mcx-modal textarea', tutorialSample('text'));
  await studio.answer('import');
  await page.click('#node-config-dialog-ok');
  await page.locator('#node-config-dialog-ok').waitFor({ state: 'detached' });
  await page.locator('.mcx-paths input').first().fill('Level');
  await studio.close();
  await studio.deploy();
}

async function drawMachine(studio) {
  const { page } = studio;
  const machine = await place(page, 'mcx-fsm', 380, 240);
  await studio.open(machine);
  await page.selectOption('#node-input-connection', { label: 'Simulator' });
  const side = page.locator('.mcx-side');
  const field = (label) => side.getByLabel(label, { exact: true }).last();
  const type = (label, value) =>
    field(label)
      .fill(value)
      .then(() => field(label).blur());
  const add = (what) => page.getByLabel(`Add ${what}`, { exact: true }).first().click();
  const state = (name) => `.mcx-designer [data-state=${name}]`;
  for (const [name, path, safe] of [
    ['level', 'Level'],
    ['pump', 'Pump', 'false'],
  ]) {
    await add('signal');
    await type('Signal name', name);
    await type('Path', path);
    if (safe) await type('Safe value', safe);
  }
  await page.click(state('On'));
  await type('State name', 'Filling');
  await add('hold');
  await type('Held value', 'true');
  await add('state');
  await type('State name', 'Full');
  const connect = async (from, to) => drag(page, state(from), await middleOf(page, state(to)));
  for (const [from, to, condition] of [
    ['Filling', 'Full', 'level >= 80'],
    ['Full', 'Filling', 'level < 20'],
  ]) {
    await connect(from, to);
    await field('Trigger').selectOption({ label: 'A condition holds' });
    await type('Condition', condition);
  }
  await connect('Full', 'Off');
  await type('Event', 'stop');
  for (const event of ['connectionLost', 'signalsStale', 'writeFailed']) {
    await field('Editing').selectOption('machine');
    await add('event');
    await type('Event', event);
    await field('To').selectOption('Off');
  }
  await page.click(state('Filling'));
  await studio.shows('.mcx-designer', 'The definition has no errors.');
  keep('tutorial-diagram', await page.locator('.mcx-designer').screenshot());
  await studio.close();
  assert.deepEqual(
    JSON.parse(await studio.property(machine, 'definition')),
    JSON.parse(tutorialSample('json definition')),
  );
  return machine;
}

async function buildPanel(studio, machine) {
  const { page } = studio;
  const widget = async (type, x, y, fields) => {
    const id = await place(page, type, x, y);
    await page.click(`g[id="${id}"]`);
    await page.keyboard.press('Enter');
    await studio.trayAtRest('#node-input-group');
    await page.selectOption('#node-input-group', { index: 0 });
    for (const [name, value] of Object.entries(fields))
      if (name === 'topic')
        await page.evaluate(
          (topic) => $('#node-input-topic').typedInput('type', 'str').typedInput('value', topic),
          value,
        );
      else await page.fill(`#node-input-${name}`, value);
    const laterSegments = page.locator('#node-input-segments-container > li + li .fa-remove');
    for (const button of await laterSegments.elementHandles()) await button.click();
    await page.waitForTimeout(500);
    await studio.close();
    return id;
  };
  await wire(page, await widget('ui-button', 160, 220, { label: 'Start', topic: 'start' }), machine);
  await wire(page, await widget('ui-button', 160, 260, { label: 'Stop', topic: 'stop' }), machine);
  await wire(page, machine, await widget('ui-text', 600, 220, { label: 'State' }));
  const gauge = await widget('ui-gauge', 520, 160, { title: 'Level', max: '100', units: '%' });
  await wire(page, (await nodesOf(page, 'mcx-subscribe'))[0].id, gauge);
  await studio.deploy();
  const panel = await studio.openPanel('page1', { width: 520, height: 700 });
  await panel.getByRole('button', { name: 'Start' }).click();
  for (const state of ['Full', 'Filling']) await panel.getByText(state).waitFor();
  await page.waitForTimeout(1000);
  keep('tutorial-panel', await around(panel, '.nrdb-ui-group'));
  keep('tutorial-flow', await flowOn(page));
}

/** Follows docs/tutorial.md from an empty editor, so it fails when a label or a step there is out of date. */
export async function tutorial() {
  const studio = await openStudio([]);
  await studio.page.setViewportSize({ width: 1366, height: 768 });
  try {
    await seeAValue(studio);
    await nameSignals(studio);
    await buildPanel(studio, await drawMachine(studio));
  } finally {
    await studio.screenshot('tutorial-end');
  }
}
