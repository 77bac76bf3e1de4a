import assert from 'node:assert/strict';
import { onModel } from '../support/machines';

const write = { set: 'lamp', value: 1 };

/** The first state is the initial one. A request takes 20 ms. */
async function start(states, rest = {}) {
  const values = { lamp: 0, door: 0, pulse: 0, pump: 0 };
  const model = onModel({ initial: Object.keys(states)[0], states, ...rest }, values, () => 10);
  model.runner.begin();
  await model.client.run(100);
  const { chart, evaluator } = model.runner.machine;
  const reaches = async (state, ms, each = undefined) => {
    await model.client.run(ms, () => (each?.(), chart.leaf === state));
    assert.equal(chart.leaf, state);
  };
  return { ...model, values, chart, variables: evaluator.variables, reaches };
}

describe('a machine on a slow controller', () => {
  it('takes an event while it writes and raises in each cycle, and calls that no runaway', async () => {
    const Run = { when: { if: '!door', do: [write, { raise: 'fed' }] }, on: { fed: {}, stop: 'Off' } };
    const { client, reports, post, reaches } = await start({ Run, Off: {} });
    await client.run(8000);
    post('stop');
    await reaches('Off', 200);
    assert.deepEqual(
      reports.filter(({ kind }) => kind === 'failed'),
      [],
    );
  });

  it('takes an event while two states answer each failed write with another', async () => {
    const retry = (other) => ({ enter: write, on: { writeFailed: other, go: other } });
    const { client, post, reaches } = await start(
      { A: retry('B'), B: retry('A'), Off: {} },
      { on: { stop: 'Off' }, when: { if: 'true', do: [write, write] } },
    );
    client.until.refusal = Infinity;
    post('go');
    await client.run(1000);
    post('stop');
    await reaches('Off', 500);
  });

  it('is told of each failed write while it counts its tries', async () => {
    const Try = {
      enter: [{ set: 'n', expr: 'n + 1' }, write],
      on: { writeFailed: [{ if: 'n < 20', to: 'Again' }, 'Off'] },
    };
    const Again = { enter: write, on: { writeFailed: 'Try' } };
    const { client, post, reaches } = await start(
      { Idle: { on: { go: 'Try' } }, Try, Again, Off: {} },
      { variables: { n: 0 } },
    );
    client.until.refusal = Infinity;
    post('go');
    await reaches('Off', 3000);
  });

  for (const [part, Run] of Object.entries({
    guard: { when: { if: 'timeInState >= 0.3', to: 'Off' } },
    timeout: { after: { time: '300 ms', to: 'Off' } },
    queue: { on: { stop: 'Off' } },
  })) {
    it(`lets its ${part} go first when events have cut three scans short`, async () => {
      const { client, post, reaches } = await start({ Run, Off: {} }, { on: { nudge: { if: '!door', do: write } } });
      for (let count = 0; count < 50; count++) post('nudge');
      await client.run(200);
      post('stop', 'low');
      await reaches('Off', 5 * 40);
    });
  }

  it('takes no frame for new that was held up since the connection came back', async () => {
    const Check = {
      enter: write,
      when: [
        { if: 'lamp', to: 'Lit' },
        { if: 'true', to: 'Dark' },
      ],
    };
    const { clock, client, post, reaches } = await start({ Idle: { on: { go: 'Check' } }, Check, Lit: {}, Dark: {} });
    for (const connected of [false, true]) client.setConnected(connected);
    client.until.pause = clock.now() + 55;
    post('go');
    await reaches('Lit', 200);
  });

  for (const [how, leave] of Object.entries({
    timeouts: (to) => ({ after: { time: '5 ms', to } }),
    guards: (to) => ({ when: { if: '!pulse', to } }),
  })) {
    const states = { On: { enter: write, ...leave('Out') }, Out: { enter: write, ...leave('On') } };

    it(`times a parent out whose children take turns by ${how}`, async () => {
      const Blink = { initial: 'On', states, when: { if: 'door', to: 'Off' }, after: { time: '300 ms', to: 'Off' } };
      await (await start({ Blink, Off: {} })).reaches('Off', 400);
    });

    it(`tries the guard of a parent whose children take turns by ${how}`, async () => {
      const { values, reaches } = await start({
        Blink: { initial: 'On', states, when: { if: 'door', to: 'Off' } },
        Off: {},
      });
      values.door = 1;
      await reaches('Off', 200);
    });
  }

  it("counts a parent's edge while its children take turns", async () => {
    const states = {
      On: { enter: write, after: { time: '5 ms', to: 'Out' } },
      Out: { enter: write, when: { if: '!door', to: 'On' } },
    };
    const Blink = { initial: 'On', states, when: { if: 'rose(pulse)', do: { raise: 'seen' } }, on: { seen: 'Off' } };
    const { values, reaches } = await start({ Blink, Off: {} });
    values.pulse = 1;
    await reaches('Off', 400);
  });

  it("tries a parent's guard although its child's cannot be decided, but none behind such an interlock", async () => {
    const ghost = { if: 'ghost', to: 'Off' };
    const signals = { ghost: 'ghost' };
    const Run = { initial: 'Child', when: { if: '!door', to: 'Off' } };
    const child = await start({ Run: { ...Run, states: { Child: { when: ghost } } }, Off: {} }, { signals });
    const top = await start({ Run: { ...Run, states: { Child: {} } }, Off: {} }, { signals, when: ghost });
    assert.deepEqual([child.chart.leaf, top.chart.leaf], ['Off', 'Child']);
  });

  it('lets an edge that came during a write go before the timeout', async () => {
    const when = [
      { if: 'rose(pulse)', to: 'Seen' },
      { if: 'true', do: write },
    ];
    const Wait = { when, after: { time: '5 ms', to: 'Late' } };
    const { values, post, reaches } = await start({ Idle: { on: { go: 'Wait' } }, Wait, Seen: {}, Late: {} });
    post('go');
    await reaches('Seen', 200, () => (values.pulse = values.lamp));
  });

  it('sees again after its signals were stale, although it writes in each cycle', async () => {
    const states = { Heat: { when: { if: 'door', to: 'Off' } }, Off: {} };
    const { clock, client, runner, values, reaches } = await start(states, { when: { if: 'true', do: write } });
    client.until.pause = client.until.noReads = clock.now() + 1000;
    await client.run(990);
    assert.ok(runner.images.stale);
    values.door = 1;
    await reaches('Off', 150);
  });

  it('goes by its reads when frames come late, and reads later still', async () => {
    const { client, values, reaches } = await start({ Heat: { when: { if: 'door', to: 'Off' } }, Off: {} });
    client.frameDelayMs = 70;
    client.lag = () => 60;
    await client.run(1000);
    values.door = 1;
    await reaches('Off', 300);
  });

  for (const fault of ['pause', 'loss']) {
    it(`counts an edge that a read shows in a ${fault} of frames, at once and once`, async () => {
      const Count = { when: { if: 'rose(pulse)', do: { set: 'n', expr: 'n + 1' } } };
      const { clock, client, values, variables } = await start({ Count }, { variables: { n: 0 } });
      client.until[fault] = clock.now() + 800;
      await client.run(20);
      values.pulse = 1;
      await client.run(150);
      assert.equal(variables.get('n'), 1);
      await client.run(1000);
      assert.equal(variables.get('n'), 1);
    });
  }
});
