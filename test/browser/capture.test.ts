import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { systemClock } from '../../src/support/clock';
import { afterTest } from '../support/cleanup';
import { startController } from '../support/controller';
import { readExample } from '../support/example';
import { connectionNode, node, TAB } from '../support/flow-nodes';
import { hosts } from '../support/hosts';
import { eventually } from '../support/manual-clock';
import { launchNodeRed } from '../support/node-red-process';
import { root } from '../support/processes';
import { userFolderWith } from '../support/third-party-nodes';
import { launchChromium, launchGuardedNodeRed, openEditor } from './editor';

const at = (name) => `root/Plant/${name}`;
const MARKUP = '<img src=x onerror=alert(1)>';

/** A jam of 2 ms in every second. */
async function jammingFlow(properties) {
  const { url } = await startController(systemClock, {
    demo: false,
    parameters: {
      jam: { type: 'bool', kind: 'output' },
      amps: { length: 2, kind: 'output' },
      label: { type: 'string', length: 16, value: '=1+1' },
      count: { type: 'int64', value: '-9223372036854775807' },
      spare: { length: 300 },
    },
    iterate({ cycle, jam, amps }) {
      const phase = cycle.get() % 1000;
      jam.set(phase < 2);
      amps.set([2 + 6 * Math.exp(-phase / 20), Math.sin(phase / 16)]);
    },
  });
  const settings = { triggerPath: at('jam'), beforeMs: 200, afterMs: 100, x: 300, y: 100, wires: [[]] };
  return [
    { id: TAB, type: 'tab', label: 'Flow' },
    connectionNode({ url }),
    node('cap', 'mcx-capture', { ...settings, ...properties }),
  ];
}

describe('a capture', () => {
  it('is plotted in the sidebar and downloaded, and too long a window is refused in the dialog', async () => {
    const paths = ['amps', 'label', 'count', 'spare'].map(at);
    const nodeRed = await launchGuardedNodeRed(await jammingFlow({ name: MARKUP, paths }));
    for (const route of ['captures', 'capture', 'captureRows'])
      assert.equal((await nodeRed.post(`motorcortex/${route}`, {})).status, 401);
    const editor = await openEditor(nodeRed, { username: 'viewer' });
    const { page } = editor;
    await editor.sidebar();
    await editor.tab('Captures');
    await editor.shows('.mcx-captures .mcx-message', '301 rows');
    assert.equal(await page.getByLabel('Captures', { exact: true }).textContent(), MARKUP);
    await page.locator('.mcx-lane', { hasText: 'count' }).getByRole('button').click();
    await page.getByLabel('Add a signal…').selectOption(at('spare[7]'));
    const lanes = () => page.locator('.mcx-lane-name').allTextContents();
    await eventually(async () => (await lanes()).join() === 'Plant/jam,Plant/amps[0],Plant/amps[1],Plant/spare[7]');
    await editor.screenshot('capture-sidebar');

    const [download] = await Promise.all([page.waitForEvent('download'), page.getByLabel('Download as CSV').click()]);
    const [heading, ...rows] = readFileSync(await download.path(), 'utf8')
      .trim()
      .split('\r\n')
      .map((line) => line.split(','));
    assert.deepEqual(heading.slice(0, 5), ['timestamp', ...['amps[0]', 'amps[1]', 'label', 'count'].map(at)]);
    assert.deepEqual(rows[200].slice(1, 5), ['8', '0', `"'=1+1"`, '-9223372036854775807']);
    assert.deepEqual(
      rows.map((row) => [Math.round(row[0] - rows[0][0]), row.at(-1)]),
      Array.from({ length: 301 }, (_, n) => [n, String(n === 200 || n === 201)]),
    );

    await editor.open('cap');
    await page.fill('#node-input-beforeMs', '150000');
    await editor.shows('.mcx-window-problem', 'raise the divider to 2');
    await editor.screenshot('capture-dialog');
    await editor.close();
    assert.equal(await editor.property('cap', 'valid'), false);
    await editor.open('cap');
    await page.fill('#node-input-divider', '2');
    assert.equal(await page.locator('.mcx-form .input-error').count(), 0);
    await editor.close();
    assert.equal(await editor.property('cap', 'valid'), true);
  });

  it('goes straight into a chart, on Dashboard and Node-RED 5', async () => {
    const panel = readExample('10 Operator panel');
    const chart = panel.find(({ type }) => type === 'ui-chart');
    const keys = [at('amps[0]'), at('amps[1]')];
    const nodeRed = await launchNodeRed({
      flows: [
        ...(await jammingFlow({ paths: [at('amps')], wires: [[chart.id]] })),
        ...panel.filter(({ type, id }) => /^ui-(base|theme|page)$/.test(type) || id === chart.group),
        {
          ...chart,
          z: TAB,
          action: 'replace',
          category: JSON.stringify(keys),
          categoryType: 'json',
          xAxisProperty: 'timestamp',
          xAxisPropertyType: 'property',
          ymin: '',
          ymax: '',
          removeOlder: 0,
        },
      ],
      command: hosts['Node-RED 5'](),
      userDir: userFolderWith('@flowfuse/node-red-dashboard'),
    });
    const browser = await launchChromium();
    afterTest(() => browser.close());
    const page = await browser.newPage();
    let points = [];
    page.on('websocket', (socket) =>
      socket.on('framereceived', ({ payload }) => {
        if (payload.includes(`msg-input:${chart.id}`)) points = JSON.parse(payload.slice(2))[1]._datapoint;
      }),
    );
    await page.goto(`${nodeRed.url}/dashboard/panel`);
    await page.locator('canvas').waitFor();
    await eventually(() => points.length === 301);

    await page.screenshot({ path: join(root, '.cache/screenshots/capture-chart.png') });
    assert.deepEqual(points[200], { category: keys, x: points[0].x + 200, y: [8, 0] });
  });
});
