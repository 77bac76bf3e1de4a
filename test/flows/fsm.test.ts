import assert from 'node:assert/strict';
import { Status } from '../../src/protocol/enums';
import { scratchFolder } from '../support/cleanup';
import { refusal, startController } from '../support/controller';
import { clock, connectionNode, node, startFlow } from '../support/flow';
import { oven } from '../support/machines';
import { eventually } from '../support/manual-clock';
import { launchFlow } from '../support/node-red-process';

const wires = [['fsm.out'], ['sent.out'], ['notices.out']];
const fsm = (definition, properties = {}) =>
  node('fsm', 'mcx-fsm', { definition: JSON.stringify(definition, null, 2), wires, ...properties });
const alone = (definition, properties = {}) => fsm(definition, { connection: '', ...properties });
const timed = {
  initial: 'Idle',
  variables: { runs: 0 },
  states: {
    Idle: { on: { start: 'Running' } },
    Running: { enter: [{ set: 'runs', expr: 'runs + 1' }, { send: 'entered' }], after: { time: '60 s', to: 'Idle' } },
  },
};

describe('mcx-fsm with a controller', () => {
  let controller, flow;
  const start = async (definition, options = {}) => {
    const parameters = { temperature: { value: 20 }, heaterOn: { type: 'bool' }, done: { type: 'bool', value: true } };
    controller = await startController(clock, { parameters, ...options });
    flow = await startFlow([connectionNode({ url: controller.url }), fsm(definition)]);
    await clock.advance(200);
  };
  const event = async (topic, rest = {}, thenMs = 100) => {
    flow.send('fsm', { topic, ...rest });
    await clock.advance(thenMs);
  };
  const setTemperature = async (value) => {
    controller.parameter('temperature').value = value;
    await clock.advance(300);
  };
  /** As a publisher with a queue of its own would: frames come late, while pings and replies do not. */
  const delayFrames = (ms) => {
    for (const channel of controller.simulator.publisher.streams.keys()) {
      const send = channel.send.bind(channel);
      channel.send = (frame) => clock.after(ms, () => send(frame));
    }
  };

  it('runs the oven', async () => {
    await start(oven);
    await event('start', { trace: 1 });
    assert.equal(controller.parameter('heaterOn').value, true);
    await setTemperature(56);
    assert.deepEqual([controller.parameter('heaterOn').value, flow.status('fsm').text], [false, 'Ready']);
    await event('cool');
    await setTemperature(29);
    const entered = flow.out('fsm').map(({ payload, previous, event, trace }) => [payload, previous, event, trace]);
    assert.deepEqual(entered, [
      ['Off', null, 'init', undefined],
      ['Heating', 'Off', 'start', 1],
      ['Ready', 'Heating', 'when', undefined],
      ['Off', 'Ready', 'cool', undefined],
    ]);
    assert.deepEqual([flow.out('notices'), controller.simulator.publisher.aliases.length], [[], 1]);
  });

  it('lets an emergency stop pass a waiting event, and a queued one wait behind it', async () => {
    await start(oven);
    await event('start');
    await setTemperature(56);
    await event('cool');
    await event('start', { priority: 'low' });
    assert.deepEqual(flow.out('notices'), []);
    await event('emergencyStop', { payload: 'guard door' }, 10);
    flow.send('fsm', { action: 'status' });
    await clock.advance(10);
    const { state, queued, errors } = flow.payloads('notices').at(-1);
    assert.deepEqual(
      [state, queued, errors],
      ['Fault', { high: 0, low: 0 }, [{ level: 'emergencyStop', code: 0, message: 'guard door' }]],
    );
    await event(undefined, { action: 'acknowledge' });
    assert.equal(flow.payloads('fsm').at(-1), 'Off');
  });

  it('never acts on a frame from before its own write, in guards or in events', async () => {
    const definition = {
      initial: 'Idle',
      signals: { done: 'root/Plant/done' },
      states: {
        Idle: { on: { start: 'Working' } },
        Working: {
          enter: { set: 'done', value: false },
          when: { if: 'done', to: 'Idle' },
          on: { check: { if: 'done', to: 'Idle' } },
        },
      },
    };
    await start(definition);
    delayFrames(150);
    for (let round = 1; round <= 3; round++) {
      flow.send('fsm', { topic: 'start' });
      await event('check', {}, 1000);
      assert.deepEqual([flow.out('fsm').length, flow.out('notices').length], [2 * round, round]);
      controller.parameter('done').value = true;
      await clock.advance(300);
      assert.equal(flow.payloads('fsm').at(-1), 'Idle');
    }
  });

  it('fires no guard on a stale signal, and hears of the connection', async () => {
    const states = { A: { on: { arm: 'B' } }, B: { when: { if: '!(temp > 100)', to: 'C' } }, C: {} };
    const on = { connected: { do: { send: 'up' } }, connectionLost: { do: { send: 'down' } } };
    await start({ initial: 'A', signals: oven.signals, states, on });
    controller.simulator.pacer.pause();
    controller.intercept = ({ type }) => type === 'GetParameterMsg' && refusal(Status.TIMEOUT_WAITING_FOR_UPDATE);
    await clock.advance(700);
    await event('arm', {}, 500);
    assert.equal(flow.status('fsm').text, 'B (signals stale)');
    await controller.close();
    await clock.advance(1000);
    assert.deepEqual([flow.payloads('fsm'), flow.status('fsm').text], [['A', 'B'], 'B (disconnected)']);
    await startController(clock, { url: controller.url, parameters: { temperature: {}, heaterOn: {} } });
    await clock.until(() => flow.payloads('fsm').at(-1) === 'C');
    assert.deepEqual(flow.payloads('sent'), ['up', 'down', 'up']);
  });

  it('writes in order, and gets a failed write as an event that cannot loop', async () => {
    const enter = [1, 2, 3].map((value) => ({ set: 'temp', value }));
    const states = {
      A: { on: { go: 'B' } },
      B: { enter },
      Fault: {
        enter: [
          { set: 'heater', value: false },
          { send: 'why', expr: 'data.signal' },
        ],
      },
    };
    await start({ initial: 'A', signals: oven.signals, states, on: { writeFailed: 'Fault' } });
    controller.intercept = ({ type, body }) =>
      type === 'SetParameterMsg' && body.value.at(-2) !== 0xf0 && body.value.at(-2) !== 8 && refusal(Status.FAILED);
    await event('go', {}, 2000);
    assert.deepEqual(
      controller
        .writes()
        .slice(0, 3)
        .map(({ body }) => body.value.readDoubleLE()),
      [1, 2, 3],
    );
    assert.deepEqual([flow.payloads('sent'), controller.writes().length], [['temp', 'heater'], 5]);
  });

  it('names a signal that the controller lacks', async () => {
    await start({ ...oven, signals: { temp: 'root/Plant/temprature', heater: 'root/Plant/heater' } });
    assert.deepEqual(
      flow
        .errors()
        .map(({ message }) => /mean "root\/Plant\/(\w+)/.exec(message)[1])
        .sort(),
      ['heaterOn', 'temperature'],
    );
  });
});

describe('mcx-fsm', () => {
  const statusOf = async (flow) => {
    flow.send('fsm', { action: 'status' });
    await clock.advance(4);
    return flow.payloads('notices').at(-1);
  };

  it('fails alone on a typo, and says where (field fault 25)', async () => {
    const broken = { ...alone({ ...timed, initial: 'Idel' }), id: 'broken', wires: [] };
    const flow = await startFlow([alone(timed), broken]);
    const { error } = await flow.ask('broken', { topic: 'start' });
    assert.equal(error.code, 'INVALID_DEFINITION');
    assert.match(error.message, /line 2, column 14, initial: There is no state "Idel". Did you mean "Idle"/);
    assert.deepEqual([flow.status('broken').fill, flow.payloads('fsm')], ['red', ['Idle']]);
  });

  it('keeps state, variables and remaining time over a deploy (field fault 26)', async () => {
    const flow = await startFlow([alone(timed)]);
    flow.send('fsm', { topic: 'start' });
    await clock.advance(40_000, 50);
    await flow.deploy([alone(timed)]);
    const { state, variables, remainingMs } = await statusOf(flow);
    assert.deepEqual([state, variables, Math.round(remainingMs / 1000)], ['Running', { runs: 1 }, 20]);
    assert.deepEqual([flow.out('fsm').at(-1).resumed, flow.out('sent').length], [true, 1]);
    await clock.advance(20_100, 50);
    assert.equal(flow.payloads('fsm').at(-1), 'Idle');
  });

  it('starts afresh when told to, when reset, or when its state is gone, and then says so (field fault 26)', async () => {
    const flow = await startFlow([alone(timed)]);
    const renamed = JSON.parse(JSON.stringify(timed).replaceAll('Running', 'Working'));
    for (const restart of [
      () => flow.send('fsm', { action: 'reset' }),
      () => flow.deploy([alone(renamed)]),
      () => flow.deploy([alone(renamed, { resume: 'never' })]),
    ]) {
      await flow.ask('fsm', { topic: 'start' });
      await restart();
      const { state, variables } = await statusOf(flow);
      assert.deepEqual([state, variables], ['Idle', { runs: 0 }]);
    }
    assert.deepEqual(flow.complaints(), [
      'The state "Running" is no longer in the definition, so the machine starts afresh.',
    ]);
  });

  it('keeps its state over a restart or a crash with a store, and says so without one (field fault 26)', async () => {
    const nodes = [alone(timed, { resume: 'restart' })];
    const options = {
      userDir: scratchFolder(),
      settings: { contextStorage: { disk: { module: 'localfilesystem', config: { cache: false } } } },
    };
    let flow = await launchFlow(nodes, options);
    await flow.ask('fsm', { topic: 'start' });
    for (const signal of ['SIGTERM', 'SIGKILL']) {
      await flow.nodeRed.stop(signal);
      flow = await launchFlow(nodes, options);
      const { payload } = await flow.ask('fsm', { action: 'status' });
      assert.deepEqual([payload.state, payload.variables, flow.out('sent')], ['Running', { runs: 1 }, []]);
      await eventually(() => flow.out('fsm')[0]?.resumed);
    }
    await (await launchFlow(nodes)).nodeRed.printed(/cannot be kept over a restart/);
  });

  for (const type of ['full', 'flows', 'nodes']) {
    it(`sends its first message once under a "${type}" deploy, to another tab too (field fault 27)`, async () => {
      const version = (n) => [
        alone(timed, { name: `v${n}`, resume: 'never', wires: [['away']] }),
        node('away', 'link out', { mode: 'link', links: ['here'], wires: [] }),
        { id: 'later', type: 'tab' },
        node('here', 'link in', { z: 'later', name: `v${n}`, links: ['away'], wires: [['seen']] }),
        node('seen', 'probe', { z: 'later', name: 'seen', wires: [] }),
      ];
      const flow = await startFlow(version(0));
      for (let n = 1; n <= 3; n++) {
        await clock.advance(1500, 10);
        assert.deepEqual(flow.payloads('seen'), Array(n).fill('Idle'));
        await flow.deploy(version(n), type);
      }
    });
  }

  it('keeps messages flat over 10,000 rounds of its output wired to its input (field fault 28)', async () => {
    const toggle = {
      initial: 'A',
      variables: { n: 0 },
      states: {
        A: { on: { flip: { if: 'n < 5000', do: { set: 'n', expr: 'n + 1' }, to: 'B' } } },
        B: { on: { flip: 'A' } },
      },
    };
    const flow = await startFlow([alone(toggle, { wires: [['fsm', 'fsm.out']] })]);
    await clock.advance(20);
    flow.send('fsm', { topic: 'flip', luggage: { kept: true } });
    await clock.until(() => flow.out('fsm').length === 10_001, 60_000);
    assert.equal(
      new Set(
        flow
          .out('fsm')
          .slice(1)
          .map((message) => JSON.stringify(message).length),
      ).size,
      1,
    );
    assert.deepEqual(flow.out('fsm').at(-1).luggage, { kept: true });
  });
});
