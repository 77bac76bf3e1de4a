import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { THIRD_PARTY } from '../../scripts/third-party';
import { scratchFolder } from '../support/cleanup';
import { readExample, startExample } from '../support/example';
import { clock, sharedNodeRed } from '../support/flow';
import { eventually } from '../support/manual-clock';
import { root } from '../support/processes';

/** The package of each type that is neither ours nor Node-RED's. Browser and interop tests run those examples. */
const PACKAGES = [
  [/^ui-/, '@flowfuse/node-red-dashboard'],
  [/^influxdb/, 'node-red-contrib-influxdb'],
  [/^sqlite/, 'node-red-node-sqlite'],
];

describe('every example', () => {
  const examples = readdirSync(join(root, 'examples')).map((file) => [file, readExample(file.replace('.json', ''))]);
  const ofType = (nodes, wanted) => nodes.filter(({ type }) => type === wanted);

  it('has no Function node, and a note on the canvas', () => {
    for (const [file, nodes] of examples) {
      assert.deepEqual(ofType(nodes, 'function'), [], file);
      assert.ok(
        ofType(nodes, 'comment').some(({ name, info }) => name && info),
        file,
      );
    }
  });

  it('can be imported beside the others: ids and the names of simulators are its own', () => {
    const all = examples.flatMap(([, nodes]) => nodes);
    const twice = (values) => values.filter((value, index) => values.indexOf(value) !== index);
    assert.deepEqual(twice(all.map(({ id }) => id)), []);
    assert.deepEqual(twice(ofType(all, 'mcx-simulator').map(({ name }) => name)), []);
  });

  it('has no loose wire, and names each package that it needs in a note', async () => {
    const { RED } = await sharedNodeRed();
    for (const [file, nodes] of examples) {
      const ids = new Set(nodes.map(({ id }) => id));
      const notes = JSON.stringify(ofType(nodes, 'comment'));
      for (const { type, wires = [] } of nodes) {
        assert.ok(
          wires.flat().every((id) => ids.has(id)),
          `${file}: ${type}`,
        );
        if (type === 'tab' || type === 'group' || RED.nodes.getType(type)) continue;
        const [, name] = PACKAGES.find(([pattern]) => pattern.test(type)) ?? [];
        assert.ok(name in THIRD_PARTY && notes.includes(name), `${file}: ${type}`);
      }
    }
  });
});

describe('the examples', () => {
  it('First steps streams, writes, reads and refuses', async () => {
    const flow = await startExample('01 First steps');
    await flow.press('amplitude 10', 2000);
    assert.ok(flow.payloads('live value').some((value) => value > 9));
    for (const button of ['amplitude abc', 'read', 'browse']) await flow.press(button);
    assert.equal(flow.payloads('values')[0]['root/SignalGenerators/SignalGenerator01/amplitude'], 10);
    assert.ok(flow.payloads('parameters')[0].length > 10);
    assert.deepEqual(
      flow.out('errors').map(({ error }) => error.code),
      ['INVALID_VALUE'],
    );
  });

  it('Robot tutorial engages, grips, moves briefly on one write, and moves on while it is repeated', async () => {
    const flow = await startExample('02 Robot tutorial');
    const assertJoint2 = (expected, tolerance) => {
      const position = flow.payloads('joints').at(-1)[1];
      assert.ok(Math.abs(position - expected) <= tolerance, `${position} is not ${expected}`);
    };
    await flow.press('4 one velocity', 300);
    assertJoint2(0, 0);
    await flow.press('1 engage', 500);
    for (const button of ['2 open gripper', '2 close gripper', '3 manual joint mode']) await flow.press(button, 200);
    assert.deepEqual(flow.payloads('gripper'), [0, 1, 0]);
    assert.deepEqual(flow.payloads('state and mode').at(-1), { state: 'ENGAGED', mode: 'MANUAL_JOINT', errors: [] });

    await flow.press('4 one velocity', 1000);
    assertJoint2(0.3 * 0.1, 1e-9);
    for (let press = 0; press < 4; press++) await flow.press('5 jog', 500);
    await clock.advance(3000);
    // Three gaps between presses, one hold, and what is left of the watchdog's time.
    assertJoint2(0.03 + 0.3 * (1.5 + 1 + 0.06), 0.01);

    await flow.press('emergency stop', 200);
    await flow.press('acknowledge', 2000);
    assert.deepEqual(
      [flow.payloads('state and mode').at(-1), flow.out('errors')],
      [{ state: 'OFF', mode: 'PAUSE', errors: [] }, []],
    );
    assert.deepEqual(
      flow.payloads('alarms').map(({ text, active }) => [text, active]),
      [true, false].map((active) => ['The flow commanded an emergency stop', active]),
    );
  });

  it('Oil heating reaches one temperature, and times out on another', async () => {
    const flow = await startExample('03 Oil heating');
    await flow.press('heat to 45', 2500);
    assert.deepEqual([flow.payloads('state'), flow.payloads('sent')], [['Off', 'HeatingOil', 'Off'], [45]]);
    await flow.press('heat to 95', 9900);
    assert.equal(flow.payloads('state').at(-1), 'HeatingOil');
    await clock.advance(200);
    await flow.press('heat to 45');
    await flow.press('acknowledge');
    assert.deepEqual(flow.payloads('state').slice(-2), ['EmergencyStop', 'Off']);
    assert.deepEqual(
      flow.payloads('ignored, timeouts, errors').map(({ type }) => type),
      ['timeout', 'error', 'ignored'],
    );
  });

  it('Traffic lights cycle, blink, and ignore a second warning', async () => {
    const flow = await startExample('04 Traffic lights');
    await clock.advance(7100);
    await flow.press('warning on', 700);
    await flow.press('warning on', 500);
    await flow.press('warning off');
    assert.deepEqual(flow.payloads('sent'), ['red', 'green', 'orange', 'red', 'orange', 'dark', 'orange', 'red']);
    assert.deepEqual(flow.payloads('ignored, timeouts, errors'), [
      { type: 'ignored', event: 'warningOn', state: 'BlinkOff' },
    ]);
  });

  it('Oven heats through its links, cools, and gives up on a broken heater', async () => {
    const flow = await startExample('05 Oven');
    await flow.press('10 times as fast');
    await flow.press('start', 500);
    await flow.press('cool', 1500);
    assert.deepEqual([flow.payloads('state'), flow.payloads('sent')], [['Off', 'Heating', 'Ready', 'Off'], [1]]);
    const hottest = Math.max(...flow.payloads('temperature'));
    assert.ok(Math.abs(hottest - 55) < 2, String(hottest));
    await flow.press('real time');
    await flow.press('break the heater');
    await flow.press('start');
    await clock.advance(20_000, 10);
    assert.deepEqual([flow.payloads('state').slice(4), flow.out('errors')], [['Heating', 'Fault'], []]);
  });

  it('Links between controllers follow, and hold when disabled', async () => {
    const flow = await startExample('06 Links between controllers');
    await clock.advance(1370);
    await flow.press('disable', 3000);
    for (const value of flow.payloads('cell 2').slice(-4)) assert.ok(Math.abs(value - 60) < 0.1, String(value));
    assert.deepEqual(
      flow.payloads('report').map(({ active }) => active.length),
      [1, 0],
    );
  });

  it('Logging writes a row for each millisecond', async () => {
    const filename = join(scratchFolder(), 'log.csv');
    const flow = await startExample('07 Logging at 1 kHz to CSV', (node) =>
      node.type === 'file' ? { ...node, filename } : node,
    );
    await flow.press('start', 1100);
    await flow.press('stop');
    const lines = () => (existsSync(filename) ? readFileSync(filename, 'utf8').trim().split('\n') : []);
    await eventually(() => lines().length > 1000);
    const [header, ...rows] = lines();
    assert.equal(header, 'timestamp,Sine');
    rows.forEach((row, index) => assert.equal(parseFloat(row), parseFloat(rows[0]) + index));
  });

  it('Outage drill refuses a write while cut, marks the value stale, and counts what it missed', async () => {
    const flow = await startExample('08 Outage drill');
    await clock.advance(1500);
    await flow.press('cut for 5 s');
    await flow.press('write 42', 11_000);
    assert.deepEqual(
      flow.out('errors').map(({ error }) => error.code),
      ['NOT_CONNECTED'],
    );
    assert.deepEqual(
      [new Set(flow.payloads('value')), flow.out('value').filter(({ missed }) => missed >= 9).length],
      [new Set([0, null]), 1],
    );
    assert.deepEqual(
      flow
        .payloads('connection')
        .map(({ state }) => state)
        .slice(-2),
      ['connectionLost', 'connected'],
    );
  });
});
