import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { connectionNode, node, simulatorNode, TAB } from '../support/flow-nodes';
import { launchGuardedNodeRed, openEditor } from './editor';

const [RAW, DOUBLE] = ['root/Control/dummyInt32', 'root/Control/dummyDouble'];
const flowsWith = (connection) => [
  { id: TAB, type: 'tab', label: 'Flow' },
  simulatorNode({ name: 'Twin' }),
  connectionNode({ simulator: 'sim', ...connection }),
  node('set', 'mcx-set', { x: 300, y: 100, wires: [[]] }),
];
const cell = (page, field, row) => page.getByLabel(`${field} of row ${row}`, { exact: true });
const press = (page, title) => page.click(`.mcx-tags button[title="${title}"]`);

describe('tags in the editor', () => {
  it('are imported, corrected and exported, and then complete and show in the sidebar', async () => {
    const nodeRed = await launchGuardedNodeRed(flowsWith({}));
    const editor = await openEditor(nodeRed);
    const { page } = editor;
    await editor.open('conn');
    await editor.tab('Tags');
    await editor.close();
    assert.deepEqual(
      [await editor.property('conn', 'tags'), await editor.property('conn', 'valid')],
      [undefined, true],
    );

    await editor.open('conn');
    await editor.tab('Tags');
    await press(page, 'import');
    const csv = `Name;Path;Bit;Scale;Offset;Decimals;Unit\r\nOven/Temp;${RAW};;0,1;-50;1;°C\r\n<b>Odd</b>;${RAW};0;;;;\r\nFlat;${DOUBLE};;0;;;\r\nLost;${DOUBLE}x;;;;;\r\n`;
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), page.click('.mcx-modal button')]);
    await chooser.setFiles({ name: 'tags.csv', mimeType: 'text/csv', buffer: Buffer.from(`\uFEFF${csv}`, 'utf16le') });
    await page.waitForFunction(() => document.querySelector('.mcx-modal textarea').value !== '');
    await editor.answer('import');
    await editor.shows('.mcx-verdict', /row 3 .*scale of 0/);
    await editor.shows('.mcx-verdict', /row 4 .*Did you mean "root\/Control\/dummyDouble"/);
    const marked = await page
      .locator('.mcx-tags [aria-invalid=true]')
      .evaluateAll((all) => all.map((each) => each.ariaLabel));
    assert.deepEqual(marked, ['Scale of row 3', 'Path of row 4']);
    await editor.screenshot('tags-errors');
    await editor.close();
    assert.equal(await editor.property('conn', 'valid'), false);

    await editor.open('conn');
    await editor.tab('Tags');
    await press(page, 'Remove row 3');
    await cell(page, 'Path', 3).fill('');
    await cell(page, 'Path', 3).pressSequentially('root/Control/dummyDou');
    await page.locator('.mcx-suggestion').filter({ hasText: DOUBLE }).first().click();
    await editor.shows('.mcx-tag-summary', /^The paths were checked/);
    const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'export')]);
    assert.deepEqual(
      readFileSync(await download.path(), 'utf8')
        .split('\r\n')
        .slice(1),
      [`Oven/Temp,${RAW},,0.1,-50,1,°C`, `<b>Odd</b>,${RAW},0,,,,`, `Lost,${DOUBLE},,,,,`, ''],
    );
    await editor.close();
    await editor.deploy();

    await editor.open('set');
    await page.locator('#node-input-path').pressSequentially('oven');
    await page.locator('.mcx-suggestion').filter({ hasText: 'Oven/Temp' }).click();
    await editor.shows('.mcx-hint', `DOUBLE · °C · writable · ${RAW}`);
    await page.fill('#node-input-path', '<b>Odd</b>');
    await editor.shows('.mcx-hint', 'cannot be written');
    await editor.close('cancel');

    await editor.sidebar();
    await page.locator('.mcx-sidebar .mcx-name').getByText('Tags', { exact: true }).click();
    await editor.shows('.mcx-live', /^Oven\/Temp-50°C$/);
    await page.click('.mcx-live[title^="Oven/Temp"] [title=Plot]');
    await page.click('.mcx-live[title^="Oven/Temp"] .mcx-write');
    await page.fill('.mcx-modal input', '20.1');
    await editor.answer('Set');
    await editor.shows('.mcx-live', /^Oven\/Temp20.1°C$/);
    await editor.shows('.mcx-live', '<b>Odd</b>true');
    await editor.screenshot('tags-sidebar');

    // A confirmation that outlasts a deploy would write with a scale that it did not show.
    await page.click('.mcx-live[title^="Oven/Temp"] .mcx-write');
    const headers = { ...(await nodeRed.headersOf('admin')), 'node-red-deployment-type': 'nodes' };
    const deployed = await (await fetch(`${nodeRed.adminUrl}/flows`, { headers })).json();
    deployed.find(({ id }) => id === 'conn').tags = [{ name: 'Oven/Temp', path: RAW }];
    await nodeRed.post('flows', deployed, headers);
    await editor.shows('.mcx-live', /^Oven\/Temp701$/);
    await page.locator('.red-ui-notification button:text-is("Set")').dispatchEvent('click');
    await editor.shows('.mcx-modal .mcx-bad', 'The tags may have changed');
  });

  it('are dragged to the canvas, though not to a locked flow, nor as a write on a read-only connection', async () => {
    const flows = flowsWith({ readOnly: true, tags: [{ name: 'Oven/Temp', path: RAW, scale: 0.1 }] });
    const locked = { id: 'locked', type: 'tab', label: 'Locked', locked: true };
    const editor = await openEditor(await launchGuardedNodeRed([...flows, locked]));
    const { page } = editor;
    const menu = page.locator('#red-ui-workspace-context-menu a');
    const added = () =>
      page.evaluate(() => RED.nodes.filterNodes({ type: 'mcx-get' }).map(({ z, paths, valid }) => [z, paths, valid]));
    const dropOn = async (tab) => {
      await page.evaluate((id) => RED.workspaces.show(id), tab);
      await page.waitForFunction(() => $(':animated').length === 0);
      await page
        .locator('.mcx-live[title^="Oven/Temp"] .mcx-name')
        .dragTo(page.locator('#red-ui-workspace-chart'), { targetPosition: { x: 400, y: 300 } });
    };
    await editor.sidebar();
    await page.locator('.mcx-sidebar .mcx-name').getByText('Tags', { exact: true }).click();
    await editor.shows('.mcx-live', 'Oven/Temp');
    await dropOn('locked');
    await editor.shows('.red-ui-notification', 'locked');
    assert.equal(await menu.count(), 0);
    await dropOn(TAB);
    const offered = (await menu.allTextContents()).map((text) => text.trim());
    assert.deepEqual(offered, ['Subscribe and debug', 'Subscribe', 'Get']);
    await menu.last().click();
    assert.deepEqual(await added(), [[TAB, ['Oven/Temp'], true]]);
  });

  it('draw one page of 10,000, find a row and an error, and change only what was edited', async () => {
    const tags = Array.from({ length: 10_000 }, (_, n) => ({ name: `Zone ${n + 1}`, path: RAW, scale: '0.5' }));
    tags[9000].path = 'root/Nowhere';
    const editor = await openEditor(await launchGuardedNodeRed(flowsWith({ tags })));
    const { page } = editor;
    await editor.open('conn');
    await editor.tab('Tags');
    await editor.shows('.mcx-tag-summary', 'Rows with errors: 1. The paths were checked');
    assert.equal(await page.locator('.mcx-tag-rows .mcx-grid').count(), 50);
    await press(page, 'Next page');
    await editor.shows('.mcx-tag-pager', '51–100 of 10000');
    await editor.screenshot('tags-many');
    await page.getByLabel('only errors').check();
    await cell(page, 'Path', 9001).fill(DOUBLE);
    await page.getByLabel('only errors').uncheck();
    await page.locator('.mcx-tags').getByLabel('Search', { exact: true }).pressSequentially('zone 7777');
    await cell(page, 'Unit', 7777).fill('bar');
    await press(page, 'add');
    await page.keyboard.type('Last');
    await cell(page, 'Path', 10_001).fill(RAW);
    await editor.close();
    [tags[9000].path, tags[7776].unit] = [DOUBLE, 'bar'];
    assert.equal(
      await page.evaluate(() => JSON.stringify(RED.nodes.node('conn').tags)),
      JSON.stringify([...tags, { name: 'Last', path: RAW }]),
    );
  });
});
