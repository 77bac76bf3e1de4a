import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { clock, connectionNode, node, startFlow } from '../support/flow';

const signals = { temp: 'root/Plant/temp', heat: 'root/Plant/heat' };
const fsm = (states) =>
  node('fsm', 'mcx-fsm', {
    definition: JSON.stringify({ initial: 'Off', signals, states }),
    wires: [['fsm.out'], [], ['notices.out']],
  });
const heating = { set: 'heat', value: 100 };

describe('mcx-fsm while a write holds its signals back', () => {
  let controller, flow, connection;
  const start = async (states) => {
    controller = await startController(clock, { parameters: { temp: { value: 20 }, heat: {} } });
    connection = connectionNode({ url: controller.url });
    flow = await startFlow([connection, fsm(states)]);
    await clock.advance(300);
  };
  const send = async (...messages) => {
    for (const message of messages) flow.send('fsm', message);
    await clock.advance(500);
  };

  it('keeps an emergency stop whose handler has a guard', async () => {
    const Run = { enter: heating, on: { emergencyStop: { if: 'temp > 0', to: 'Brake' } } };
    await start({ Off: { on: { go: 'Run' } }, Run, Brake: {} });
    await send({ topic: 'go' }, { topic: 'emergencyStop' });
    assert.deepEqual(flow.payloads('fsm'), ['Off', 'Run', 'Brake']);
  });

  it('serves events although a "when" writes in every cycle', async () => {
    await start({
      Off: { when: { if: 'temp < 50', do: heating }, on: { pause: { if: 'temp < 100', to: 'Paused' } } },
      Paused: {},
    });
    await send({ topic: 'pause' });
    assert.deepEqual(flow.payloads('fsm'), ['Off', 'Paused']);
  });

  const stream = async (count, messageOf) => {
    for (let index = 1; index <= count; index++) {
      flow.send('fsm', messageOf(index));
      await clock.advance(4);
    }
  };
  const jog = { do: { set: 'heat', expr: 'data' } };
  const when = { if: 'temp > 90', to: 'Fault' };

  for (const [cause, Off, priority] of [
    ['events', { on: { jog }, when }],
    ['queued events', { on: { jog }, when }, 'low'],
    ['its own timeouts', { enter: heating, after: { time: '5 ms', to: 'Off' }, when }],
  ]) {
    it(`sees its guards although ${cause} write without a pause`, async () => {
      await start({ Off, Fault: {} });
      await stream(50, (payload) => ({ topic: 'jog', payload, priority }));
      controller.parameter('temp').value = 95;
      await stream(50, (payload) => ({ topic: 'jog', payload, priority }));
      assert.equal(flow.payloads('fsm').at(-1), 'Fault');
    });
  }

  it('loses no event, and keeps their order, while it pauses for its guards', async () => {
    await start({ Off: { on: { jog }, when }, Fault: {} });
    await stream(200, (payload) => ({ topic: 'jog', payload }));
    await clock.advance(200);
    assert.deepEqual(
      controller.writes().map(({ body }) => body.value.readDoubleLE()),
      Array.from({ length: 200 }, (_, index) => index + 1),
    );
  });

  it('lets no emergency stop wait for such a pause', async () => {
    await start({ Off: { on: { jog, emergencyStop: 'Fault' }, when }, Fault: {} });
    controller.simulator.server.lagMs = 1000;
    await stream(50, (payload) => ({ topic: 'jog', payload }));
    assert.ok(controller.writes().length < 50);
    await stream(1, () => ({ topic: 'emergencyStop' }));
    assert.equal(flow.payloads('fsm').at(-1), 'Fault');
  });

  it('falls no further behind than the timeout when guarded events come faster than frames', async () => {
    const guarded = { if: 'temp < 50', ...jog };
    await start({ Off: { on: { jog: guarded, stop: guarded } } });
    await stream(900, (payload) => ({ topic: 'jog', payload }));
    flow.send('fsm', { topic: 'stop', payload: 0 });
    await clock.advance(2200);
    const written = controller.writes().map(({ body }) => body.value.readDoubleLE());
    assert.deepEqual(written.slice(-2), [900, 0]);
    assert.equal(written.length + flow.errors().length, 901);
    assert.equal(flow.errors()[0].code, 'BUSY');
    assert.match(flow.errors()[0].message, /"jog" was dropped after waiting for 2000 ms/);
  });

  const Fault = { enter: { send: 'alarm', expr: 'temp' } };
  for (const [kind, Run] of Object.entries({
    state: { when: { if: 'temp < 50', do: heating }, after: { time: '200 ms', to: 'Fault' } },
    event: {
      on: { go: { until: 'temp > 50', do: { set: 'heat', expr: 'heat + 1' }, timeout: 0.2, onTimeout: 'Fault' } },
    },
  })) {
    it(`times a ${kind} out that writes in every cycle, although the way out reads a signal`, async () => {
      await start({ Off: { on: { go: 'Run' } }, Run, Fault });
      await send({ topic: 'go' }, { topic: 'go' });
      assert.deepEqual(flow.payloads('fsm'), ['Off', 'Run', 'Fault']);
    });
  }

  it('times a state out under a stream of guarded events', async () => {
    const Run = { on: { jog: { if: 'temp < 50', ...jog } }, after: { time: '200 ms', to: 'Fault' } };
    await start({ Off: { on: { jog: 'Run' } }, Run, Fault });
    await stream(70, (payload) => ({ topic: 'jog', payload }));
    assert.deepEqual(flow.payloads('fsm'), ['Off', 'Run', 'Fault']);
  });

  it('hears of a write whose value could not be worked out, before a guard moves it on', async () => {
    const Clamp = {
      enter: { set: 'heat', expr: 'data * 2' },
      when: { if: 'temp > 0', to: 'Drill' },
      on: { writeFailed: 'Fault' },
    };
    await start({ Off: { on: { go: 'Clamp' } }, Clamp, Drill: {}, Fault });
    await send({ topic: 'go', payload: 'abc' });
    assert.deepEqual(flow.payloads('fsm'), ['Off', 'Clamp', 'Fault']);
  });

  it("works a reset's exit write out from an image that is newer than the entry's write", async () => {
    await start({ Off: { on: { go: 'Run' } }, Run: { enter: heating, exit: { set: 'heat', expr: 'heat - 100' } } });
    await send({ topic: 'go' }, { action: 'reset' });
    assert.deepEqual([controller.written(), flow.errors()], [['heat=100', 'heat=0'], []]);
  });

  it('looks again at an event that waited behind another, before it times it out', async () => {
    const fill = { until: 'temp > 50', timeout: '800 ms', to: 'Full', onTimeout: 'Fault' };
    await start({ Off: { on: { wait: { until: 'temp < 0' }, fill } }, Full: {}, Fault });
    await send({ topic: 'wait' }, { topic: 'fill' });
    controller.parameter('temp').value = 60;
    await send();
    assert.deepEqual(flow.payloads('fsm'), ['Off', 'Full']);
  });

  it('is not pulled out of a state by the timeout of an event that this state does not know', async () => {
    const wait = { until: 'temp > 50', timeout: '300 ms', onTimeout: 'Retry' };
    await start({ Off: { on: { wait, fail: 'Parked' } }, Parked: { on: { park: { until: 'temp < 0' } } }, Retry: {} });
    await send({ topic: 'wait' }, { topic: 'fail' }, { topic: 'park', priority: 'high' });
    assert.deepEqual([flow.payloads('fsm'), flow.payloads('notices')[0].type], [['Off', 'Parked'], 'ignored']);
  });

  it('lets the actions of a timeout see the value just written', async () => {
    await start({
      Off: { on: { go: 'Warm' } },
      Warm: { enter: heating, after: { time: '10 ms', to: 'Hot' } },
      Hot: { enter: { set: 'heat', expr: 'heat + 1' } },
    });
    await send({ topic: 'go' });
    assert.equal(controller.parameter('heat').value, 101);
  });

  it('outlives a waiting message that nests too deep to copy', async () => {
    await start({
      Off: { on: { go: 'Run' } },
      Run: { enter: heating, on: { stop: { if: 'temp > 5', to: 'Off' } } },
    });
    await send({ topic: 'go' }, { topic: 'stop', body: JSON.parse('['.repeat(20_000) + ']'.repeat(20_000)) });
    assert.deepEqual(flow.payloads('fsm'), ['Off', 'Run', 'Off']);
  });

  it('drops queued commands that never had a turn, after a long break', async () => {
    const states = {
      Off: { on: { wait: { until: 'temp > 50', timeout: '2 s' }, go: 'Run' } },
      Run: { enter: heating },
    };
    await start(states);
    await send({ topic: 'wait', priority: 'low' }, { topic: 'go', priority: 'low' });
    await flow.deploy([connection, fsm({})]);
    await clock.advance(6000, 20);
    await flow.deploy([connection, fsm(states)]);
    await clock.advance(3000, 5);
    const notices = flow.payloads('notices').map(({ type, event }) => `${type} ${event}`);
    assert.deepEqual([notices, controller.writes()], [['ignored go', 'timeout wait'], []]);
  });
});
