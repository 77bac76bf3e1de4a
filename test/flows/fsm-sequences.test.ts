import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { clock, connectionNode, node, startFlow } from '../support/flow';

const signals = {
  door: 'root/Plant/door',
  speed: 'root/Plant/speed',
  alive: 'root/Plant/alive',
  clamp: 'root/Plant/clamp',
};
const parameters = { door: { type: 'bool' }, speed: {}, alive: {}, clamp: {} };
const fsm = (states, rest = {}, properties = {}) =>
  node('fsm', 'mcx-fsm', {
    definition: JSON.stringify({ initial: 'Off', signals, states, ...rest }),
    wires: [['fsm.out'], [], ['notices.out']],
    ...properties,
  });

describe('mcx-fsm in a sequence that writes at every step', () => {
  let controller, flow;
  const start = async (...nodes) => {
    flow = await startFlow([connectionNode({ url: controller.url }), ...nodes]);
    await clock.advance(200);
  };
  beforeEach(async () => (controller = await startController(clock, { parameters })));

  const watchdog = (rest) => ({
    Off: { on: { go: { if: '!door', to: 'Run' } } },
    Run: {
      enter: { set: 'speed', value: 100 },
      exit: { set: 'speed', value: 0 },
      when: [{ if: 'true', do: { set: 'alive', value: 1 } }],
      ...rest,
    },
  });

  it('stops at once under a "when" that feeds a watchdog', async () => {
    await start(fsm(watchdog({ on: { stop: 'Off' } })));
    flow.send('fsm', { topic: 'go' });
    await clock.advance(150);
    flow.send('fsm', { topic: 'stop' });
    const ms = await clock.until(() => controller.written().includes('speed=0'));
    assert.ok(ms <= 50, `speed=0 came ${ms} ms after "stop"`);
  });

  it('times out on time under a "when" that feeds a watchdog', async () => {
    await start(fsm(watchdog({ after: { time: '200 ms', to: 'Off' } })));
    flow.send('fsm', { topic: 'go' });
    const ms = await clock.until(() => controller.written().includes('speed=0'));
    assert.ok(ms <= 250, `a 200 ms timeout took ${ms} ms`);
  });

  it('sees its signals under a "when" that feeds a watchdog', async () => {
    await start(fsm(watchdog({ on: { wait: { until: 'door', to: 'Off' } } })));
    flow.send('fsm', { topic: 'go' });
    flow.send('fsm', { topic: 'wait' });
    await clock.advance(150);
    controller.parameter('door').set(true);
    await clock.advance(5000);
    assert.deepEqual([flow.payloads('fsm'), flow.status('fsm').text], [['Off', 'Run', 'Off'], 'Off']);
  });

  it('lets no guard overtake an abort that came before the frame', async () => {
    await start(
      fsm({
        Off: { on: { go: 'Clamp' } },
        Clamp: {
          enter: { set: 'clamp', value: 1 },
          when: [{ if: 'clamp == 1', to: 'Drill' }],
          on: { abort: { if: 'speed == 0', to: 'Off' } },
        },
        Drill: { enter: { set: 'speed', value: 3000 } },
      }),
    );
    flow.send('fsm', { topic: 'go' });
    await clock.advance(2);
    flow.send('fsm', { topic: 'abort' });
    await clock.advance(300);
    assert.deepEqual(
      [flow.payloads('fsm'), controller.written(), flow.payloads('notices')],
      [['Off', 'Clamp', 'Off'], ['clamp=1'], []],
    );
  });

  it('tries the guards of a new state before a queued step leaves it', async () => {
    controller.parameter('door').set(true);
    await start(
      fsm({
        Off: { on: { go: 'Wait' } },
        Wait: { when: [{ if: 'alive == 1', to: 'Clamp' }] },
        Clamp: {
          enter: [{ set: 'clamp', value: 1 }, { queue: 'drill' }],
          when: [{ if: 'door', to: 'Fault' }],
          on: { drill: { until: 'clamp == 1', to: 'Drill' } },
        },
        Drill: { enter: { set: 'speed', value: 3000 } },
        Fault: {},
      }),
    );
    flow.send('fsm', { topic: 'go' });
    await clock.advance(100);
    controller.parameter('alive').set(1);
    await clock.advance(300);
    assert.deepEqual([flow.payloads('fsm'), controller.written()], [['Off', 'Wait', 'Clamp', 'Fault'], ['clamp=1']]);
  });

  it('does not resume on the configured controller what it began on another', async () => {
    const other = await startController(clock, { parameters });
    const nodes = [
      node('session', 'mcx-session'),
      fsm(
        {
          Off: { on: { go: 'Clamp' } },
          Clamp: { enter: { set: 'clamp', value: 1 }, after: { time: '1 s', to: 'Drill' } },
          Drill: { enter: { set: 'speed', value: 3000 } },
        },
        { on: { connectionLost: 'Off' } },
      ),
    ];
    await start(...nodes);
    flow.send('session', { action: 'connect', url: other.url });
    await clock.advance(200);
    flow.send('fsm', { topic: 'go' });
    await clock.advance(100);
    await flow.deploy([connectionNode({ url: controller.url }), ...nodes]);
    await clock.advance(1500);
    assert.deepEqual(
      { redirected: other.written(), configured: controller.written() },
      { redirected: ['clamp=1'], configured: [] },
    );
  });

  it('takes messages at once in a subflow whose connection was edited', async () => {
    const states = {
      Off: { on: { go: 'Run' } },
      Run: { enter: { set: 'speed', value: 100 }, exit: { set: 'speed', value: 0 } },
    };
    const version = (timeout) => [
      connectionNode({ url: controller.url, timeout }),
      {
        id: 'cell',
        type: 'subflow',
        name: 'cell',
        in: [{ wires: [{ id: 'fsm' }] }],
        out: [{ wires: [{ id: 'fsm', port: 0 }] }],
      },
      fsm(states, { on: { emergencyStop: 'Off' } }, { z: 'cell', connection: '${LINE}', wires: [[], [], []] }),
      node('one', 'subflow:cell', { connection: '', env: [{ name: 'LINE', type: 'conf-type', value: 'conn' }] }),
    ];
    flow = await startFlow(version(2000));
    await clock.advance(200);
    flow.send('one', { topic: 'go' });
    await clock.advance(100);
    await flow.deploy(version(300), 'nodes');
    await clock.advance(100);
    flow.send('one', { topic: 'emergencyStop' });
    const ms = await clock.until(() => controller.written().includes('speed=0'));
    assert.ok(ms <= 50, `speed=0 came ${ms} ms after emergencyStop`);
  });

  it('makes no write for an event that times out behind another', async () => {
    await start(
      fsm({
        Off: {
          on: {
            move: { until: 'clamp == 1', do: { set: 'speed', value: 100 }, timeout: '500 ms' },
            hold: { until: 'door', do: { set: 'speed', value: 0 } },
          },
        },
      }),
    );
    flow.send('fsm', { topic: 'move' });
    await clock.advance(100);
    flow.send('fsm', { topic: 'hold', priority: 'high' });
    await clock.advance(100);
    const before = controller.written().length;
    await clock.advance(600);
    assert.deepEqual([...new Set(controller.written().slice(before))], ['speed=0']);
  });

  it('tries the guards of a new state first at the end of a long chain too', async () => {
    controller.parameter('door').set(true);
    const step = (index) => [
      `Step${index}`,
      { enter: { set: 'alive', value: index }, when: [{ if: `alive == ${index}`, to: `Step${index + 1}` }] },
    ];
    const Step12 = {
      enter: [{ set: 'clamp', value: 1 }, { queue: 'drill' }],
      when: [{ if: 'door', to: 'Fault' }],
      on: { drill: { until: 'clamp == 1', to: 'Drill' } },
    };
    const chain = Object.fromEntries(Array.from({ length: 12 }, (_, index) => step(index)));
    await start(fsm({ Off: { on: { go: 'Step0' } }, ...chain, Step12, Drill: {}, Fault: {} }));
    flow.send('fsm', { topic: 'go' });
    await clock.advance(1000);
    assert.deepEqual(flow.payloads('fsm').slice(-2), ['Step12', 'Fault']);
  });

  it('serves its queue although two states lead straight to each other', async () => {
    const side = (value, to) => ({ enter: { set: 'alive', value }, when: [{ if: `alive == ${value}`, to }] });
    const states = { Off: { on: { go: 'Left' } }, Left: side(1, 'Right'), Right: side(2, 'Left') };
    await start(fsm(states, { on: { stop: { if: '!door', to: 'Off' } } }));
    flow.send('fsm', { topic: 'go' });
    await clock.advance(200);
    flow.send('fsm', { topic: 'stop', priority: 'low' });
    await clock.advance(200);
    assert.equal(flow.payloads('fsm').at(-1), 'Off');
  });
});
