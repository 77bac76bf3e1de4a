import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { assertLoads, clock, connectionNode, loadFlow, node, simulated } from '../support/node-helper';

describe('mcx-machine', () => {
  it('loads', () => assertLoads(node('m', 'mcx-machine'), simulated()));

  it('waits 10 s for a state by default', async () => {
    const controller = await startController(clock);
    const flow = await loadFlow([connectionNode({ url: controller.url }), node('m', 'mcx-machine')]);
    controller.parameter('root/Logic/:busToState/estop_buttons_channel1').set(false);
    await clock.advance(200);
    flow.send('m', { topic: 'acknowledge' });
    const waitedMs = await clock.until(() => flow.errors().length > 0, 11_000, 10);
    assert.deepEqual([flow.errors()[0].code, Math.round(waitedMs / 500) * 500], ['TIMEOUT', 10_000]);
  });
});

describe('mcx-machine with a controller', () => {
  let controller, flow;
  const commands = () => controller.writes().map(({ body }) => body.value.readInt32LE());
  const state = () => controller.parameter('root/Logic/state').value;
  const estop = (closed) => controller.parameter('root/Logic/:busToState/estop_buttons_channel1').set(closed);
  beforeEach(async () => {
    controller = await startController(clock);
    const machine = (id) => node(id, 'mcx-machine', { timeout: '1000', wires: [[`${id}.out`], [`${id}-changes.out`]] });
    flow = await loadFlow([connectionNode({ url: controller.url }), machine('m'), machine('other')]);
    await clock.advance(200);
  });

  for (const topics of [
    ['off', 'acknowledge'],
    ['acknowledge', 'off'],
  ]) {
    it(`carries out both of "${topics.join('" and "')}" when they come together`, async () => {
      await flow.ask('m', { topic: 'engage' });
      controller.simulator.raiseError('warning', 5);
      await clock.advance(100);
      for (const topic of topics) flow.send('m', { topic });
      await clock.advance(1100);
      assert.deepEqual([state(), flow.out('m').length, flow.errors()], [1, 3, []]);
    });
  }

  it('switches off under a stream of acknowledgements', async () => {
    await flow.ask('m', { topic: 'engage' });
    for (let round = 0; round < 20; round++) {
      controller.simulator.raiseError('warning', 5);
      await clock.advance(14);
      flow.send('m', { topic: 'acknowledge' });
      await clock.advance(14);
      controller.simulator.raiseError('warning', 5);
      await clock.advance(12);
      if (round === 3) flow.send('m', { topic: 'off' });
    }
    assert.ok(commands().includes(0), String(commands()));
  });

  it('reaches a mode that a change of state undid on the way', async () => {
    await flow.ask('m', { topic: 'engage' });
    flow.send('m', { topic: 'idle' });
    assert.equal((await flow.ask('m', { topic: 'mode', payload: 'AUTO_RUN' })).error, undefined);
  });

  it('passes the message on once the state is reached, and announces changes by name', async () => {
    for (const [topic, reached] of [
      ['engage', 4],
      ['engage', 4],
      ['idle', 2],
      ['off', 1],
    ]) {
      assert.equal((await flow.ask('m', { topic })).error, undefined);
      assert.equal(state(), reached);
    }
    assert.equal((await flow.ask('m', { topic: 'mode', payload: 'semiAuto' })).error, undefined);
    await clock.advance(50);
    assert.deepEqual(commands(), [1, 2, 1, 0, 9]);
    assert.deepEqual(
      flow
        .payloads('m-changes')
        .slice(0, 2)
        .map(({ state }) => state),
      ['OFF', 'OFF_TO_IDLE'],
    );
    assert.deepEqual(flow.payloads('m-changes').at(-1), { state: 'OFF', mode: 'SEMI_AUTO', errors: [] });
  });

  it('fails with the state and the errors, and never acknowledges by itself', async () => {
    estop(false);
    await clock.advance(100);
    const { error } = await flow.ask('m', { topic: 'engage' });
    assert.match(error.message, /Could not engage.*ESTOP_OFF.*Active errors: EMERGENCY_STOP 1/);
    assert.equal((await flow.ask('m', { topic: 'acknowledge' })).error.code, 'TIMEOUT');
    estop(true);
    await clock.advance(1000);
    assert.deepEqual([state(), commands()], [7, [255]]);
    await flow.ask('m', { topic: 'acknowledge' });
    await clock.advance(1000);
    assert.equal(state(), 1);
  });

  const interruptions = {
    'an outage': () => controller.simulator.server.dropConnections(),
    "another node's command": () => flow.send('other', { topic: 'off' }),
    'an emergency stop': () => flow.send('m', { topic: 'emergencyStop' }),
  };
  for (const [name, interrupt] of Object.entries(interruptions)) {
    it(`does not go on engaging after ${name}`, async () => {
      flow.send('m', { topic: 'engage' });
      await clock.advance(50);
      interrupt();
      await clock.advance(3000);
      assert.deepEqual(
        flow.out('caught').map(({ topic }) => topic),
        ['engage'],
      );
      assert.ok(!commands().includes(2) && state() !== 4);
    });
  }

  it('refuses an unknown command or mode', async () => {
    for (const message of [{ topic: 'go' }, { topic: 'mode', payload: 3 }])
      assert.equal((await flow.ask('m', message)).error.code, 'INVALID_VALUE');
    assert.deepEqual(commands(), []);
  });

  it('lets no command take the place of an emergency stop, and a mode not that of a state', async () => {
    await flow.ask('m', { topic: 'engage' });
    flow.send('m', { topic: 'off' });
    flow.send('other', { topic: 'mode', payload: 'PAUSE' });
    await clock.advance(1000);
    assert.deepEqual([flow.errors(), state()], [[], 1]);
    flow.send('m', { topic: 'emergencyStop' });
    assert.match((await flow.ask('other', { topic: 'engage' })).error.message, /an emergency stop is under way/);
    await clock.advance(200);
    assert.equal(flow.payloads('m-changes').at(-1).state, 'ESTOP_OFF');
  });
});
