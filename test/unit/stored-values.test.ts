import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readSetup } from '../../src/config/setup';
import { scratchFolder } from '../support/cleanup';
import { connectClient } from '../support/client';
import { startController } from '../support/controller';
import { eventually, ManualClock } from '../support/manual-clock';
import { folderWith } from '../support/packages';

const parameters = {
  saved: { kind: 'parameter' },
  kept: { kind: 'parameter_persistent' },
  lost: { kind: 'parameter_volatile' },
  input: {},
};

describe('stored values', () => {
  let clock;
  beforeEach(() => (clock = new ManualClock()));
  const start = async (stateFolder, options = {}) => {
    const controller = await startController(clock, { parameters, stateFolder, ...options });
    const values = () => Object.keys(parameters).map((name) => controller.parameter(name).value);
    const setAll = (value) => Object.keys(parameters).forEach((name) => (controller.parameter(name).value = value));
    return { ...controller, values, setAll, client: await connectClient(clock, controller.simulator) };
  };

  for (const where of ['a folder', 'memory']) {
    it(`come back by their kind after a restart, from ${where}`, async () => {
      const { client, simulator, values, setAll } = await start(where === 'memory' ? undefined : scratchFolder());
      setAll(1);
      await client.save('', 'control.xml');
      setAll(2);
      await client.save('recipes', 'second.xml');
      setAll(3);
      await client.load('recipes', 'second.xml');
      assert.deepEqual(values(), [2, 3, 3, 3]);
      await assert.rejects(client.load('recipes', 'third.xml'), { code: 'FAILED_TO_OPEN_FILE' });
      simulator.restart();
      assert.deepEqual(values(), [1, 3, 0, 0]);
    });
  }

  it('are written as they change when persistent, NaN included, and yield to a Value in parameters.json', async () => {
    const folder = scratchFolder();
    const setup = readSetup({
      parameters: '{"Children": [{"Name": "fixed", "Type": "int,parameter_persistent", "Value": 5}]}',
    });
    const first = await start(folder, { setup });
    first.setAll(NaN);
    first.parameter('root/UserParameters/fixed').value = 6;
    await clock.advance(300);
    await eventually(() => readdirSync(folder).includes('persistent.json'));
    const second = await start(folder, { setup });
    assert.deepEqual([second.values(), second.parameter('root/UserParameters/fixed').value], [[0, NaN, 0, 0], 5]);
  });

  it('keep a damaged file aside, and say so', async () => {
    const folder = folderWith({ 'control.json': '{"format": "mcx-val', 'control.json.damaged-1': 'earlier' });
    const { warnings, client } = await start(folder);
    await client.save('', '');
    assert.match(warnings[0], /control.json" is damaged.*\.damaged-2/);
    assert.equal(readFileSync(join(folder, 'control.json.damaged-2'), 'utf8'), '{"format": "mcx-val');
  });

  it('stay inside the state folder', async () => {
    const outer = scratchFolder();
    const { client } = await start(join(outer, 'state'));
    for (const names of [
      ['..', 'x'],
      ['', '../x'],
      ['a\\..\\..', 'x'],
      [outer, 'x'],
      ['', join(outer, 'x')],
      ['C:\\', 'x'],
      ['', 'x\0'],
      ['', 'x'.repeat(300)],
    ]) {
      for (const verb of ['save', 'load'])
        await assert.rejects(client[verb](...names), { code: 'FAILED_TO_OPEN_FILE' });
    }
    await client.save('a/b', 'persistent.json');
    assert.deepEqual(readdirSync(outer, { recursive: true }), [
      'state',
      join('state', 'saved-a%2Fb%2Fpersistent.json.json'),
    ]);
  });
});
