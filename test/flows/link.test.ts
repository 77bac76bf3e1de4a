import assert from 'node:assert/strict';
import { join } from 'node:path';
import { readSetup } from '../../src/config/setup';
import { Status } from '../../src/protocol/enums';
import { afterTest } from '../support/cleanup';
import { refusal, startController } from '../support/controller';
import { FaultProxy } from '../support/fault-proxy';
import { clock, connectionNode, node, startFlow } from '../support/flow';
import { folderWith, force, link, rulesText, samplePackage } from '../support/packages';

const parameters = { a: { value: 1 }, b: { value: 2 }, x: {}, y: {}, guard: { length: 2 } };

describe('mcx-link', () => {
  let source, target, proxy, flow, connections;
  const linker = (rules, properties = {}) => node('link', 'mcx-link', { rules, destination: 'far', ...properties });
  const start = async (...nodes) => {
    [source, target] = [await startController(clock, { parameters }), await startController(clock, { parameters })];
    const opened = (proxy = await FaultProxy.open(clock, target.url));
    afterTest(() => opened.close());
    connections = [connectionNode({ url: source.url }), connectionNode({ id: 'far', url: proxy.url })];
    flow = await startFlow([...connections, ...nodes]);
    await clock.advance(300);
  };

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
    await startFlow([connectionNode({ url: unlinked.url }), node('link', 'mcx-link', { rules }), ...files]);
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

  it("releases its own forces when disabled or closed, and nobody else's", async () => {
    await start(
      linker(
        rulesText(
          { Name: 'first', SetParameters: force(0) },
          { Name: 'second', SetParameters: force(1), Links: [link('cycle', 'x')] },
        ),
      ),
    );
    target.parameter('y').overwrite(Buffer.alloc(8));
    assert.deepEqual(target.parameter('guard').value, [7, 7]);
    const { payload } = await flow.ask('link', { action: 'disable', topic: 'second' });
    assert.deepEqual(
      [target.parameter('guard').value, payload.active.length, payload.skipped[0].reason],
      [[7, 0], 1, 'Its group is disabled.'],
    );
    target.requests.length = 0;
    await clock.advance(200);
    assert.deepEqual(target.written(), []);
    assert.match((await flow.ask('link', { action: 'enable', topic: 'secnd' })).error.message, /Did you mean "second"/);
    await flow.deploy([]);
    assert.deepEqual([target.parameter('guard').force, target.parameter('y').force !== undefined], [undefined, true]);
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

  it('sets nothing when it is disabled while the first connection is being made', async () => {
    await start();
    proxy.freeze();
    await flow.deploy([...connections, linker(rulesText({ SetParameters: { Path: 'root/Plant/x', Value: 3 } }))]);
    for (const action of ['enable', 'disable']) flow.send('link', { action });
    await clock.advance(50);
    proxy.thaw();
    await clock.advance(300);
    assert.deepEqual([target.written(), flow.errors().map(({ code }) => code)], [[], ['FAILED']]);
  });

  it("forces again what another node's release has freed", async () => {
    const forcing = (id, index) => linker(rulesText({ SetParameters: force(index) }), { id });
    await start(forcing('link', 0), forcing('other', 1));
    await flow.ask('link', { action: 'disable' });
    await clock.advance(50);
    assert.deepEqual(target.parameter('guard').value, [0, 7]);
    await flow.deploy([]);
    assert.equal(target.parameter('guard').force, undefined);
  });

  for (const how of ['deleted', 'disabled']) {
    it(`starts a rule that had a second source as soon as that is ${how}`, async () => {
      const second = linker(rulesText([link('b', 'x')]), { id: 'second' });
      await start(linker(rulesText([link('a', 'x')])), second);
      if (how === 'deleted') await flow.deploy([...connections, second], 'nodes');
      else await flow.ask('link', { action: 'disable' });
      await clock.advance(100);
      assert.deepEqual(target.written(), ['x=1', 'x=2']);
    });
  }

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
