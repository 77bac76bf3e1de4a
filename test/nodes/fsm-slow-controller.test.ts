import assert from 'node:assert/strict';
import { Status } from '../../src/protocol/enums';
import { afterTest } from '../support/cleanup';
import { refusal, startController } from '../support/controller';
import { FaultProxy } from '../support/fault-proxy';
import { clock, connectionNode, loadFlow, node } from '../support/node-helper';

const NAMES = ['temp', 'heater', 'alive', 'jam', 'door', 'motor', 'pump', 'pulse', 'done', 'level'];
const parameters = {
  ...Object.fromEntries([...NAMES, ...Array.from({ length: 20 }, (_, n) => `out${n}`)].map((name) => [name, {}])),
  word: { type: 'uint32', value: 2 ** 31 + 1 },
  gain: { type: 'float', value: 1 },
};
const at = (name) => `root/Plant/${name}`;
const signals = Object.fromEntries([...NAMES, 'word', 'gain'].map((name) => [name, at(name)]));
const safely = (name) => ({ signals: { ...signals, [name]: { path: at(name), safe: 0 } } });
const set = (name, value) => ({ set: name, value });
const feed = { if: 'true', do: set('alive', 1) };
const fsm = (states, rest = {}, id = 'fsm') =>
  node(id, 'mcx-fsm', {
    definition: JSON.stringify({ initial: 'Off', signals, states, ...rest }),
    resume: 'never',
    wires: [[`${id}.out`], ['sent.out'], ['notices.out']],
  });

describe('mcx-fsm on a controller that is slow, pauses or is lost', () => {
  let controller, proxy, flow;
  const start = async (lagMs, ...machines) => {
    controller = await startController(clock, { parameters, demo: false, lagMs });
    const opened = (proxy = await FaultProxy.open(clock, controller.url));
    afterTest(() => opened.close());
    flow = await loadFlow([connectionNode({ url: proxy.url }), ...machines]);
    await clock.advance(600);
  };
  const value = (name) => controller.parameter(name).value;
  const change = (name, to) => controller.parameter(name).set(to);
  const send = async (topic, thenMs = 100) => {
    flow.send('fsm', { topic });
    await clock.advance(thenMs);
  };
  const pullCable = async () => {
    proxy.freeze();
    await clock.until(() => flow.status('fsm').fill === 'red', 5000, 10);
  };
  const oven = {
    Off: { on: { go: 'Heat' } },
    Heat: { enter: set('heater', 1), exit: set('heater', 0), when: [{ if: 'temp >= 80', to: 'Off' }, feed] },
  };

  for (const frames of ['come back', 'stay away']) {
    it(`switches a heater off in time when frames pause and ${frames}`, async () => {
      await start(0, fsm(oven));
      await send('go');
      proxy.freeze('stream');
      await clock.advance(800);
      change('temp', 200);
      if (frames === 'come back') proxy.thaw();
      assert.equal(value('heater'), 1);
      await clock.until(() => value('heater') === 0, 500);
    });
  }

  it('stops feeding the watchdog, and says so, once it sees nothing at all', async () => {
    const on = { signalsStale: { do: { send: 'stale' } }, signalsFresh: { do: { send: 'fresh' } } };
    await start(0, fsm(oven, { on }));
    await send('go');
    proxy.freeze('stream');
    controller.intercept = ({ type }) => type.startsWith('GetParameterM') && refusal(Status.TIMEOUT_WAITING_FOR_UPDATE);
    await clock.advance(100);
    const fed = controller.writes().length;
    await clock.advance(1000);
    assert.deepEqual([controller.writes().length, flow.payloads('sent')], [fed, ['stale']]);
    proxy.thaw();
    await clock.advance(100);
    assert.deepEqual(flow.payloads('sent'), ['stale', 'fresh']);
  });

  it('shows a jam to 20 writing machines in time, with no group request', async () => {
    const ids = Array.from({ length: 20 }, (_, n) => `out${n}`);
    const Off = { enter: set('out', 1), when: { if: 'jam', to: 'Jam' }, after: { time: '1 s', to: 'Off' } };
    await start(20, ...ids.map((id) => fsm({ Off, Jam: {} }, { signals: { jam: at('jam'), out: at(id) } }, id)));
    controller.requests.length = 0;
    await clock.advance(2600);
    change('jam', 1);
    await clock.until(() => ids.every((id) => flow.payloads(id).at(-1) === 'Jam'), 500);
    assert.ok(controller.written().join(' ').split(' ').length >= 40);
    assert.deepEqual([controller.requests.filter(({ type }) => /Group/.test(type)), flow.errors()], [[], []]);
  });

  it('tells only the machine that reads it of a path that is missing', async () => {
    const waitOn = (id, name) =>
      fsm({ Off: { when: { if: 'x', to: 'On' } }, On: {} }, { signals: { x: at(name) } }, id);
    await start(0, waitOn('fsm', 'jam'), { ...waitOn('lost', 'ghost'), wires: [[], [], ['lost.out']] });
    change('jam', 1);
    await clock.until(() => flow.payloads('fsm').at(-1) === 'On', 20);
    assert.deepEqual(flow.payloads('notices'), []);
    assert.equal(flow.payloads('lost').filter(({ message }) => message.includes(at('ghost'))).length, 1);
  });

  it('does not start past a guard whose signal is stale, and reports the event', async () => {
    await start(
      0,
      fsm({
        Off: { on: { start: [{ if: 'door', to: 'Blocked' }, 'Run'] } },
        Blocked: {},
        Run: { enter: set('motor', 1) },
      }),
    );
    change('door', 1);
    proxy.freeze('stream');
    controller.intercept = ({ type }) => type === 'GetParameterMsg' && refusal(Status.TIMEOUT_WAITING_FOR_UPDATE);
    await clock.advance(800);
    await send('start');
    assert.deepEqual([flow.payloads('fsm'), value('motor')], [['Off'], 0]);
    assert.match(flow.payloads('notices')[0].message, /"door" is stale/);
  });

  it('lets the guard look before a timeout that is shorter than a request', async () => {
    const Check = { enter: set('motor', 1), when: { if: 'door', to: 'Blocked' }, after: { time: '10 ms', to: 'Run' } };
    await start(20, fsm({ Off: { on: { go: 'Check' } }, Check, Blocked: {}, Run: {} }));
    change('door', 1);
    await send('go', 300);
    assert.deepEqual(flow.payloads('fsm'), ['Off', 'Check', 'Blocked']);
  });

  it('stops in time after 3 s of writing in each cycle', async () => {
    const Run = { when: { if: 'true', do: { set: 'motor', expr: '1 + timeInState' } }, on: { emergencyStop: 'Halt' } };
    await start(20, fsm({ Off: { on: { go: 'Run' } }, Run, Halt: { enter: set('motor', 0) } }));
    await send('go', 3000);
    assert.ok(value('motor') > 3.9);
    flow.send('fsm', { topic: 'emergencyStop' });
    await clock.until(() => value('motor') === 0, 200);
    await clock.advance(500);
    assert.equal(value('motor'), 0);
  });

  it('hears that an acknowledgement could not switch the pump off', async () => {
    const Fault = { enter: set('alive', 0), on: { acknowledge: { do: set('pump', 0), to: 'Off' } } };
    await start(0, fsm({ Off: {}, Fault }, { on: { connectionLost: 'Fault', writeFailed: 'Fault' } }));
    await pullCable();
    await clock.advance(100);
    flow.out('fsm').length = 0;
    await send('acknowledge');
    assert.deepEqual(
      flow
        .out('fsm')
        .slice(0, 2)
        .map(({ payload, event }) => `${event} ${payload}`),
      ['acknowledge Off', 'writeFailed Fault'],
    );
  });

  it("ends a state's own until when that state is entered again", async () => {
    const heat = { until: 'temp > 50', do: set('heater', 1) };
    await start(20, fsm({ Off: { enter: set('heater', 0), on: { heat, stop: 'Off' } } }));
    await send('heat', 200);
    assert.equal(value('heater'), 1);
    await send('stop', 500);
    assert.equal(value('heater'), 0);
  });

  it('switches a held pump off when the cable is back, and says that the hold is gone', async () => {
    await start(
      0,
      fsm({ Off: { on: { go: 'Fill' } }, Fill: { hold: { pump: 1 }, on: { go: 'Fill' } } }, safely('pump')),
    );
    await send('go');
    await pullCable();
    assert.equal(value('pump'), 1);
    proxy.thaw();
    await clock.until(() => /^Fill \(holds dropped/.test(flow.status('fsm').text));
    await clock.advance(50);
    assert.deepEqual([value('pump'), flow.payloads('notices').at(-1).event], [0, 'holdsDropped']);
    await send('go', 400);
    assert.deepEqual([value('pump'), flow.status('fsm').text], [1, 'Fill']);
  });

  it('writes a safe value again that a short stall kept from the controller', async () => {
    await start(
      0,
      fsm({ Off: { on: { go: 'Fill' } }, Fill: { hold: { pump: 1 }, on: { stop: 'Off' } } }, safely('pump')),
    );
    await send('go');
    proxy.freeze('request');
    await clock.advance(2100);
    await send('stop');
    assert.match(flow.errors()[0].message, /stopped answering/);
    proxy.thaw();
    await clock.until(() => value('pump') === 0, 1000);
  });

  it('counts each 20 ms pulse once beside other writes', async () => {
    const when = [
      {
        if: 'rose(pulse)',
        do: [
          { set: 'n', expr: 'n + 1' },
          { send: 'count', expr: 'n' },
        ],
      },
      feed,
    ];
    await start(20, fsm({ Off: { when } }, { variables: { n: 0 } }));
    for (let edge = 1; edge <= 120; edge++) {
      change('pulse', edge % 2);
      await clock.advance(20);
    }
    await clock.advance(300);
    assert.deepEqual(
      flow.payloads('sent'),
      Array.from({ length: 60 }, (_, n) => n + 1),
    );
  });

  it('ends no move on a flag that is still true from the last', async () => {
    await start(
      20,
      fsm({ Off: { on: { go: 'Move' } }, Move: { enter: set('motor', 1), when: { if: 'rose(done)', to: 'Off' } } }),
    );
    for (let move = 0; move < 3; move++) {
      await send('go', 200);
      change('done', 0);
      await clock.advance(100);
      assert.equal(flow.payloads('fsm').at(-1), 'Move');
      change('done', 1);
      await clock.until(() => flow.payloads('fsm').at(-1) === 'Off', 50);
    }
  });

  it('starts an on-delay again at a dip of one frame', async () => {
    await start(0, fsm({ Off: { when: { if: "held(level >= 80, '200 ms')", to: 'Full' } }, Full: {} }));
    for (const [level, ms] of [
      [80, 150],
      [79, 10],
      [80, 190],
    ]) {
      change('level', level);
      await clock.advance(ms);
    }
    assert.deepEqual(flow.payloads('fsm'), ['Off']);
    await clock.until(() => flow.payloads('fsm').at(-1) === 'Full', 50);
  });

  it('tests and writes the top bit of a UINT32 (field fault 36)', async () => {
    await start(
      0,
      fsm({ Off: { on: { go: { if: '(word & 0x80000000) > 0', do: { set: 'word', expr: 'word | 2' } } } } }),
    );
    await send('go');
    assert.deepEqual([value('word'), flow.errors()], [2 ** 31 + 3, []]);
  });

  it('compares a FLOAT at its own precision (field fault 37)', async () => {
    await start(
      0,
      fsm({ Off: { enter: set('gain', 0.1), when: { if: 'gain <= 0.1', to: 'Low' } }, Low: {} }),
      node('get', 'mcx-get'),
    );
    assert.deepEqual(flow.payloads('fsm'), ['Off', 'Low']);
    assert.equal((await flow.ask('get', { topic: at('gain') })).payload, Math.fround(0.1));
  });
});
