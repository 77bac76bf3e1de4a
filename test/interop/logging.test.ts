import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { scratchFolder } from '../support/cleanup';
import { freePorts } from '../support/controller';
import { readExample } from '../support/example';
import { launchNodeRed } from '../support/node-red-process';
import { folderWith } from '../support/packages';
import { launch } from '../support/processes';
import { userFolderWith } from '../support/third-party-nodes';

const CYCLES = 5000;
const SIGNALS = [
  'Sine',
  'State',
  ...['Joint', 'Jog', 'Tool'].flatMap((name) => [0, 1, 2, 3, 4, 5].map((index) => `${name}[${index}]`)),
].sort();

async function waitFor(what, condition) {
  for (let tries = 0; !(await condition()); tries++) {
    assert.ok(tries < 150, `Gave up waiting for ${what}.`);
    await delay(250);
  }
}

/** Presses an example's buttons, with its Debug nodes printing, and logs until its own query counts enough cycles. */
async function log(name, nodePackage, adjust = (node) => node) {
  const printing = (node) => (node.type === 'debug' && node.tosidebar ? { ...node, console: true } : node);
  const flows = readExample(name).map(adjust).map(printing);
  const nodeRed = await launchNodeRed({ flows, userDir: userFolderWith(nodePackage) });
  const press = (label) =>
    fetch(`${nodeRed.url}/inject/${flows.find((node) => node.name === label).id}`, { method: 'POST' });
  const counts = () => [...nodeRed.output.matchAll(/cycles: (\d+)/g)].map(([, count]) => Number(count));
  const count = async () => {
    const before = counts().length;
    await press('count');
    await waitFor('the count', () => counts().length > before || /\[error\]|debug:errors/.test(nodeRed.output));
    assert.doesNotMatch(nodeRed.output, /\[error\]|debug:errors/);
    return counts().at(-1);
  };
  await press('start');
  await delay(CYCLES);
  await waitFor(`${CYCLES} cycles`, async () => (await count()) >= CYCLES);
  await press('stop');
  await waitFor('the last batch', async () => (await count()) === (await count()));
  return nodeRed;
}

/** Rows are in the order of time. The sine wave tells its own cycle, so it is a witness beside the timestamps. */
function assertEveryCycleOnce(rows) {
  assert.ok(rows.length >= CYCLES, `${rows.length} rows`);
  assert.ok(Math.abs(rows[0].ms - Date.now()) < 120_000, `The first row is of ${rows[0].ms}.`);
  assert.ok(rows.some(({ values }) => values.Sine > 0.99));
  for (const [index, { ms, values }] of rows.entries()) {
    assert.deepEqual(Object.keys(values).sort(), SIGNALS);
    assert.ok(Object.values(values).every(Number.isFinite), `row ${index}`);
    if (index < 2) continue;
    const [earlier, before] = [rows[index - 2], rows[index - 1]];
    assert.ok(Math.abs(ms - before.ms - 1) < 0.002, `Row ${index} comes ${ms - before.ms} ms after the one before.`);
    const expected = 2 * Math.cos(0.001) * before.values.Sine - earlier.values.Sine;
    assert.ok(Math.abs(values.Sine - expected) < 1e-11, `Row ${index} has ${values.Sine}, not ${expected}.`);
  }
}

async function launchInflux() {
  const [port, backupPort] = await freePorts(2);
  const data = scratchFolder();
  const config = `reporting-enabled = false
    bind-address = "127.0.0.1:${backupPort}"
    [meta]
    dir = "${data}/meta"
    [data]
    dir = "${data}/data"
    wal-dir = "${data}/wal"
    [http]
    bind-address = "127.0.0.1:${port}"`;
  await launch('influxd', ['run', '-config', join(folderWith({ config }), 'config')]).printed(/Listening for signals/);
  return port;
}

describe('the logging examples, with 5 s of 20 signals at 1 kHz', function () {
  // The first run installs the database nodes, and compiles one.
  this.timeout(600_000);

  it('put every cycle into a real InfluxDB once', async () => {
    const port = await launchInflux();
    await log('11 Log to InfluxDB', 'node-red-contrib-influxdb', (node) =>
      node.type === 'influxdb' ? { ...node, port } : node,
    );
    const query = new URLSearchParams({ db: 'motorcortex', epoch: 'u', q: 'SELECT * FROM robot' });
    const { results } = await (await fetch(`http://127.0.0.1:${port}/query?${query}`)).json();
    const [{ columns, values: points }] = results[0].series;
    assertEveryCycleOnce(
      points.map(([time, ...cells]) => ({
        ms: time / 1000,
        values: Object.fromEntries(cells.map((cell, index) => [columns[index + 1], cell])),
      })),
    );
  });

  it('put every cycle into a real SQLite file once', async () => {
    const nodeRed = await log('12 Log to SQLite', 'node-red-node-sqlite');
    await nodeRed.stop('SIGINT');
    const sql = 'SELECT timestamp, json_group_object(signal, value) AS cells FROM samples GROUP BY 1 ORDER BY 1';
    const file = join(nodeRed.userDir, 'motorcortex-log.sqlite');
    const rows = JSON.parse(execFileSync('sqlite3', ['-json', file, sql], { encoding: 'utf8', maxBuffer: 2 ** 28 }));
    assertEveryCycleOnce(rows.map(({ timestamp, cells }) => ({ ms: timestamp, values: JSON.parse(cells) })));
  });
});
