import assert from 'node:assert/strict';
import { afterTest } from '../support/cleanup';
import { startController } from '../support/controller';
import { FaultProxy } from '../support/fault-proxy';
import { clock, connectionNode, node, startFlow } from '../support/flow';
import { force, link, rulesText } from '../support/packages';

const parameters = { a: { value: 1 }, b: { value: 2 }, x: {}, y: {}, guard: { length: 2 } };

describe('mcx-link over deploys', () => {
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

  it('releases every force on a slow controller, although its connection closes with it', async () => {
    const names = Array.from({ length: 80 }, (_, n) => `valve${n}`);
    target = await startController(clock, { parameters: Object.fromEntries(names.map((name) => [name, {}])) });
    const SetParameters = names.map((name) => ({ Path: `root/Plant/${name}`, Value: 1, Force: true }));
    const forced = () => names.filter((name) => target.parameter(name).force).length;
    flow = await startFlow([
      connectionNode({ url: target.url }),
      linker(rulesText({ SetParameters }), { destination: '' }),
    ]);
    await clock.until(() => forced() === 80);
    target.simulator.server.lagMs = 40;
    await flow.deploy([], 'full');
    assert.deepEqual([forced(), flow.complaints()], [0, []]);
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
});
