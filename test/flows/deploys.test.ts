import assert from 'node:assert/strict';
import { afterTest } from '../support/cleanup';
import { connectClient } from '../support/client';
import { freeUrl, startController } from '../support/controller';
import { FaultProxy } from '../support/fault-proxy';
import { clock, connectionNode, node, sharedNodeRed, simulatorNode, startFlow } from '../support/flow';

const CYCLE = 'root/Plant/cycle';
const subscriber = (id, properties = {}) => node(id, 'mcx-subscribe', { paths: [CYCLE], divider: 10, ...properties });

describe('deploys', () => {
  const behindProxy = async () => {
    const controller = await startController(clock);
    const proxy = await FaultProxy.open(clock, controller.url);
    afterTest(() => proxy.close());
    return { controller, proxy };
  };

  it('work with a storage module that keeps no settings', async () => {
    const { settings } = (await sharedNodeRed()).api;
    const { get } = settings;
    afterTest(() => (settings.get = get));
    settings.get = () => assert.fail('Settings not available');
    const flow = await startFlow([connectionNode({ url: (await startController(clock)).url }), subscriber('sub')]);
    await clock.until(() => flow.out('sub').length > 0);
    assert.deepEqual(flow.complaints(), []);
  });

  for (const type of ['full', 'flows', 'nodes']) {
    it(`leave one of everything after 20 of kind "${type}", online and offline (field fault 7)`, async () => {
      const { controller, proxy } = await behindProxy();
      const version = (n) => [
        connectionNode({ url: proxy.url }),
        subscriber('sub', { name: `v${n}` }),
        node('get', 'mcx-get'),
      ];
      const flow = await startFlow(version(0));
      const redeploy = async () => {
        for (let n = 1; n <= 20; n++) {
          await flow.deploy(version(n), type);
          await clock.advance((n * 7) % 90);
        }
      };
      const assertOneOfEach = async ({ simulator }) => {
        await clock.advance(6000, 5);
        flow.out('sub').length = 0;
        await clock.advance(500);
        assert.deepEqual([simulator.server.socketCount, simulator.publisher.aliases.length], [2, 1]);
        assert.ok(Math.abs(flow.out('sub').length - 50) <= 1);
        assert.equal(new Set(flow.payloads('sub')).size, flow.out('sub').length);
      };
      await redeploy();
      await assertOneOfEach(controller);

      await controller.close();
      await redeploy();
      await clock.advance(20_000, 20);
      const { accepted } = proxy;
      await clock.advance(100_000, 50);
      assert.ok(
        proxy.accepted - accepted >= 19 && proxy.accepted - accepted <= 36,
        `${proxy.accepted - accepted} attempts`,
      );
      await assertOneOfEach(await startController(clock, { url: controller.url }));
    });
  }

  it('serve the other subscriber when one is disabled, and close with the last (field fault 8)', async () => {
    const controller = await startController(clock);
    const version = (a, b) => [
      connectionNode({ url: controller.url }),
      subscriber('a', { d: a }),
      subscriber('b', { d: b }),
    ];
    const flow = await startFlow(version(false, false));
    await clock.advance(200);
    await flow.deploy(version(true, false), 'nodes');
    await clock.advance(10);
    const before = flow.out('a').length;
    await clock.advance(200);
    assert.equal(flow.out('a').length, before);
    assert.ok(flow.out('b').length >= before + 19 && flow.out('b').every(({ missed }) => missed === 0));
    await flow.deploy(version(true, true), 'nodes');
    await clock.advance(20);
    assert.equal(controller.simulator.server.socketCount, 0);
  });

  for (const when of ['connected', 'connecting']) {
    it(`close within 3 s on a mute peer while ${when} (field fault 9)`, async () => {
      const { proxy } = await behindProxy();
      if (when === 'connecting') proxy.freeze();
      const flow = await startFlow([connectionNode({ url: proxy.url }), subscriber('sub')]);
      await clock.advance(300);
      proxy.freeze();
      const began = clock.now();
      await flow.deploy([]);
      assert.ok(clock.now() - began < 3000);
    });
  }

  it('let a simulator listen again after each of 20 (field fault 10)', async () => {
    const nodes = [simulatorNode({ listen: await freeUrl() })];
    const flow = await startFlow(nodes);
    for (let n = 0; n < 20; n++) {
      await flow.deploy(nodes);
      await clock.advance(10);
      const client = await connectClient(clock, nodes[0].listen);
      assert.equal(await clock.settle(client.get('root/Control/dummyBool')), false);
    }
    assert.deepEqual(flow.complaints(), []);
  });

  it('give each instance of a subflow its own controller (field fault 22)', async () => {
    const first = await startController(clock, { parameters: { left: { value: 1 } } });
    const second = await startController(clock, { parameters: { right: { value: 2 } } });
    const env = (values) => Object.entries(values).map(([name, value]) => ({ name, value, type: 'str' }));
    const flow = await startFlow([
      {
        id: 'cell',
        type: 'subflow',
        name: 'cell',
        in: [],
        out: [
          {
            wires: [
              { id: 'whole', port: 0 },
              { id: 'part', port: 0 },
            ],
          },
        ],
      },
      connectionNode({ z: 'cell', url: '${URL}' }),
      subscriber('whole', { z: 'cell', paths: ['${SIGNAL}'], wires: [[]] }),
      subscriber('part', { z: 'cell', paths: ['root/Plant/${SIDE}'], wires: [[]] }),
      node('one', 'subflow:cell', { env: env({ URL: first.url, SIGNAL: 'root/Plant/left', SIDE: 'left' }) }),
      node('two', 'subflow:cell', { env: env({ URL: second.url, SIGNAL: 'root/Plant/right', SIDE: 'right' }) }),
    ]);
    await clock.advance(300);
    assert.deepEqual(
      [new Set(flow.payloads('one')), new Set(flow.payloads('two')), flow.errors()],
      [new Set([1]), new Set([2]), []],
    );
  });

  for (const type of ['flows', 'nodes']) {
    it(`of kind "${type}" move a subflow to the edited connection that its property names`, async () => {
      const controllers = [await startController(clock), await startController(clock)];
      const version = ({ url }) => [
        connectionNode({ url }),
        { id: 'cell', type: 'subflow', name: 'cell', in: [], out: [{ wires: [{ id: 'inner', port: 0 }] }] },
        subscriber('inner', { z: 'cell', connection: '${LINE}', wires: [[]] }),
        node('one', 'subflow:cell', { connection: '', env: [{ name: 'LINE', type: 'conf-type', value: 'conn' }] }),
      ];
      const flow = await startFlow(version(controllers[0]));
      await clock.advance(300);
      await flow.deploy(version(controllers[1]), type);
      await clock.advance(300);
      const before = flow.out('one').length;
      await clock.advance(100);
      assert.equal(flow.out('one').length - before, 10);
      assert.deepEqual(
        controllers.map((controller) => controller.ofType('CreateGroupMsg').length),
        [1, 1],
      );
    });
  }

  it('leave no socket when a message reaches a node that is closing', async () => {
    const { proxy } = await behindProxy();
    const kept = [connectionNode({ url: proxy.url })];
    const flow = await startFlow([...kept, node('session', 'mcx-session')]);
    await flow.connected('session');
    const session = flow.nodeRed.RED.nodes.getNode('session');
    session.on('close', () => session.receive({ action: 'connect' }));
    await flow.deploy(kept, 'nodes');
    await clock.advance(2000);
    assert.equal(proxy.pipes.size, 0);
  });

  it('never fall back from a disabled simulator to the address', async () => {
    const controller = await startController(clock);
    const flow = await startFlow([
      simulatorNode({ d: true }),
      connectionNode({ url: controller.url, simulator: 'sim' }),
      node('get', 'mcx-get'),
    ]);
    assert.match((await flow.ask('get', { topic: CYCLE })).error.message, /simulator is missing or disabled/);
    assert.deepEqual(controller.requests, []);
  });
});
