import assert from 'node:assert/strict';
import { runCleanups } from '../support/cleanup';
import { readExample } from '../support/example';
import { launchGuardedNodeRed, openEditor } from './editor';
import { photographManual } from './manual';

// Writes a picture of every dialog and of the sidebar to .cache/screenshots, for a person to look at.
// With the argument "manual", it writes docs/pictures instead.
const flows = [
  '05 Oven',
  '01 First steps',
  '02 Robot tutorial',
  '06 Links between controllers',
  '08 Outage drill',
  '13 Catch a jam and replay it',
  '14 Change over between products',
  '15 Pick and place',
].flatMap(readExample);
const { z, connection } = flows.find(({ type }) => type === 'mcx-get');
for (const type of ['mcx-browse', 'mcx-session'].filter((name) => !flows.some((node) => node.type === name)))
  flows.push({ id: type, type, z, connection, x: 120, y: 20, wires: [] });
const looks = { 4: ['Node-RED 4', 'light'], '5-light': ['Node-RED 5', 'light'], '5-dark': ['Node-RED 5', 'dark'] };

async function photograph(look) {
  const [host, colorScheme] = looks[look];
  const editor = await openEditor(await launchGuardedNodeRed(flows, { host }), { colorScheme });
  const { page } = editor;
  const shoot = (name) => page.waitForTimeout(700).then(() => editor.screenshot(`${look}-${name}`));
  const extras = {
    async connection() {
      await editor.tab('Tags');
      await shoot('connection-tags');
      await editor.tab('Connection');
      await page.click('#mcx-test-connection');
      await page.waitForSelector('.mcx-stage');
    },
    async fsm() {
      await shoot('fsm-machine');
      await page.locator('.mcx-designer .mcx-state[data-state]').first().click();
      await shoot('fsm-state');
      await page.locator('.mcx-designer .mcx-label[data-edge]').first().click();
      await shoot('fsm-transition');
      await editor.tab('JSON');
    },
    async get() {
      await page.click('.red-ui-editableList-addButton:has-text("browse")');
      await editor.trayAtRest('.mcx-picker');
      await page.click('.mcx-picker [title="root/ManipulatorControl"]');
      await shoot('picker');
      await page.click('#mcx-picker-done');
      await page.locator('.mcx-paths input').first().fill('');
      await page.keyboard.type('root/Man', { delay: 30 });
    },
  };
  for (const type of (await page.evaluate(() => RED.nodes.registry.getNodeTypes())).filter((t) => /^mcx-/.test(t))) {
    const node = flows.find((each) => each.type === type);
    assert.ok(node, `No flow here has an ${type}.`);
    await editor.open(node.id);
    await extras[type.slice(4)]?.();
    await shoot(type.slice(4));
    const scrolled = await page.locator('.mcx-form').evaluate((form) => {
      const { top } = form.getBoundingClientRect();
      form.scrollIntoView({ block: 'end' });
      return top - form.getBoundingClientRect().top;
    });
    if (scrolled > 10) await shoot(`${type.slice(4)}-end`);
    await editor.close('cancel');
  }
  await page.setViewportSize({ width: 1024, height: 700 });
  for (const name of ['fsm', 'link', 'module']) {
    await editor.open(flows.find(({ type }) => type === `mcx-${name}`).id);
    await shoot(`${name}-narrow`);
    await editor.close('cancel');
  }
  await page.setViewportSize({ width: 1366, height: 768 });
  await editor.sidebar();
  await page.selectOption('.mcx-sidebar select >> nth=0', { label: 'Robot for first steps' });
  await page.fill('.mcx-sidebar .mcx-tree input[type=text]', 'generator01');
  await page.keyboard.press('End');
  await page.click('.mcx-live[title*="01/output"] [title=Plot]');
  await page.waitForTimeout(8000);
  await shoot('sidebar');
  await page.click('.mcx-live[title*="01/amplitude"] .mcx-write');
  await shoot('write');
  await page.click('.red-ui-notification button:has-text("Cancel")');
  await editor.tab('State machines');
  await shoot('machines');
}

async function main() {
  if (process.argv[2] === 'manual') return photographManual(process.argv.slice(3));
  for (const look of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(looks))
    await photograph(look).finally(runCleanups);
}

void main();
