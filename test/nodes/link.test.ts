import assert from 'node:assert/strict';
import { join } from 'node:path';
import { readSetup } from '../../src/config/setup';
import { Status } from '../../src/protocol/enums';
import { afterTest } from '../support/cleanup';
import { refusal, startController } from '../support/controller';
import { FaultProxy } from '../support/fault-proxy';
import { assertLoads, clock, connectionNode, loadFlow, node, simulated } from '../support/node-helper';
import { folderWith, force, link, rulesText, samplePackage } from '../support/packages';

const parameters = { a: { value: 1 }, b: { value: 2 }, x: {}, y: {}, guard: { length: 2 } };

describe('mcx-link', () => {
  let source, target, proxy, flow;
  const linker = (rules, properties = {}) => node('link', 'mcx-link', { rules, destination: 'far', ...properties });
  const start = async (...nodes) => {
    [source, target] = [await startController(clock, { parameters }), await startController(clock, { parameters })];
    const opened = (proxy = await FaultProxy.open(clock, target.url));
    afterTest(() => opened.close());
    const connections = [connectionNode({ url: source.url }), connectionNode({ id: 'far', url: proxy.url })];
    flow = await loadFlow([...connections, ...nodes]);
    await clock.advance(300);
  };

  it('loads', () => assertLoads(node('link', 'mcx-link', { rules: rulesText() }), simulated()));

  it('links within its own connection by default, and writes only changes', async () => {
    await start(node('link', 'mcx-link', { rules: rulesText([link('a', 'x')]) }));
    await clock.advance(1000);
    assert.deepEqual([source.written(), target.written()], [['x=1'], []]);
  });

  it('gives the values that the simulator gives for the same files', async () => {
    const types = ['int8', 'uint16', 'int64', 'uint64', 'float', 'bool'];
    const start = { int64: '-9007199254740993', uint64: '18446744073709551615', bool: true };
    const extra = Object.fromEntries(
      types.flatMap((type) => [
        [type, { type, value: start[type] ?? 101 }],
        [`${type}To`, { type, length: 3 }],
      ]),
    );
    const factors = [{}, { Gain: -2.5, Offset: 0.25 }, { Gain: 1000, Offset: -1000 }];
    const rules = rulesText(
      types.flatMap((type) => factors.map((factor, Index) => link(type, { Path: `${type}To`, Index }, factor))),
    );

    const linked = await startController(clock, {
      parameters: extra,
      setup: readSetup({ package: samplePackage, linking: rules }),
    });
    const unlinked = await startController(clock, {
      parameters: extra,
      setup: { ...readSetup({ package: samplePackage }), groups: [] },
    });
    const files = ['linking.json', 'linking'].map((name) =>
      node(name, 'mcx-link', { file: join(samplePackage, name), mode: 'Simulation', wires: [] }),
    );
    await loadFlow([connectionNode({ url: unlinked.url }), node('link', 'mcx-link', { rules }), ...files]);
    await clock.advance(300);
    const valuesOf = ({ simulator }) =>
      [...simulator.store.all()]
        .filter(({ path }) => /UserParameters|To$/.test(path))
        .map((each) => `${each.path} ${each.visible().toString('hex')}`);
    assert.deepEqual(valuesOf(unlinked), valuesOf(linked));
    assert.deepEqual(linked.parameter('int8To').value, [101, -128, 127]);
  });

  it('writes between two controllers on change, a frame at a time', async () => {
    await start(linker(rulesText([link('a', 'x', { Gain: 10 }), link('b', 'y')])));
    source.parameter('b').value = 5;
    await clock.advance(300);
    assert.deepEqual(target.written(), ['x=10 y=2', 'y=5']);
    assert.deepEqual(flow.payloads('link'), [
      {
        active: ['a x', 'b y'].map((pair) => ({
          group: '',
          source: `root/Plant/${pair[0]}`,
          destination: `root/Plant/${pair[2]}`,
        })),
        skipped: [],
      },
    ]);
  });

  it('refreshes while the source streams, and writes nothing while it is stale', async () => {
    await start(linker(rulesText([link('a', 'x')]), { refreshMs: 50 }));
    target.requests.length = 0;
    await clock.advance(1000);
    assert.ok(Math.abs(target.written().length - 20) <= 1);
    source.simulator.pacer.pause();
    await clock.advance(20);
    target.requests.length = 0;
    target.simulator.server.dropConnections();
    await clock.advance(2000);
    assert.deepEqual([target.written(), flow.status('link').text], [[], 'source is stale']);
    source.simulator.pacer.resume();
    await clock.until(() => target.written().length > 0, 200);
  });

  it('keeps only the newest value for a slow destination', async () => {
    await start(linker(rulesText([link('cycle', 'x')])));
    proxy.delayMs.request = 100;
    target.requests.length = 0;
    await clock.advance(2000);
    assert.ok(target.written().length <= 11);
    assert.ok(source.parameter('cycle').value - target.parameter('x').value < 350);
  });

  it('keeps the other links going when the destination refuses one', async () => {
    await start(linker(rulesText([link('cycle', 'x'), link('cycle', 'y')])));
    target.intercept = ({ type, body }) =>
      type.startsWith('Set') && JSON.stringify(body).includes('Plant/y') && refusal(Status.PERMISSION_DENIED);
    await clock.advance(3000);
    assert.ok(source.parameter('cycle').value - target.parameter('x').value < 50);
    assert.deepEqual(
      flow.errors().map(({ code }) => code),
      ['PERMISSION_DENIED'],
    );
  });

  it('refuses a loop, also one made by two nodes', async () => {
    const back = {
      ...linker(rulesText([link('x', 'a')]), { connection: 'far', destination: 'conn' }),
      id: 'back',
      wires: [],
    };
    await start(linker(rulesText([link('a', 'x', { Offset: 1 })])), back);
    assert.match(flow.errors()[0].message, /part of a loop/);
    assert.ok(target.written().length + source.writes().length === 1);
  });

  it('forces again after a restart, sets a value only once, and releases after an outage', async () => {
    await start(linker(rulesText({ SetParameters: [force(0), { Path: 'root/Plant/x', Value: 3 }] })));
    target.simulator.restart();
    await clock.advance(1000);
    assert.deepEqual([target.parameter('guard').value, target.parameter('x').value], [[7, 0], 0]);
    target.simulator.server.refuseFor(500);
    await clock.advance(50);
    await flow.ask('link', { action: 'disable' });
    await clock.until(() => !target.parameter('guard').force);
  });

  it('fails on a folder with no link file', async () => {
    await start(node('link', 'mcx-link', { file: folderWith({ 'linking.json': rulesText() }) }));
    assert.match((await flow.ask('link', { action: 'enable' })).error.message, /has no \*\.link\.json file/);
  });

  it('leaves Simulation groups out on a real address, and fails alone on a broken file', async () => {
    const broken = node('broken', 'mcx-link', { file: join(folderWith({ f: '{"Groups": [{"Links": 5}]}' }), 'f') });
    await start(linker(rulesText({ SystemMode: 'Simulation', SetParameters: force(0) })), broken);
    assert.deepEqual(
      [target.written(), flow.payloads('link')[0].skipped[0].reason],
      [[], 'Its group is for Simulation mode.'],
    );
    assert.equal((await flow.ask('broken', { action: 'enable' })).error.code, 'INVALID_DEFINITION');
  });
});
