import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { clock, connectionNode, loadFlow, node } from '../support/node-helper';

describe('mcx-machine behind a panel', () => {
  let controller, flow;
  const start = async (settings = {}) => {
    controller = await startController(clock);
    const wires = [['m.out'], ['changes.out'], ['alarms.out']];
    flow = await loadFlow([connectionNode({ url: controller.url }), node('m', 'mcx-machine', { wires, ...settings })]);
    await clock.advance(200);
  };
  const raise = async (level, code) => {
    controller.simulator.raiseError(level, code);
    await clock.advance(100);
  };
  const shown = () => flow.payloads('changes').at(-1);
  const states = () => flow.payloads('changes').map(({ state }) => state);
  const alarms = () => flow.payloads('alarms').map(({ code, active }) => [code, active]);
  const reach = async (message) => {
    assert.equal((await flow.ask('m', message)).error, undefined);
    await clock.advance(50);
    return shown();
  };

  it("gives its own command and mode, whatever a button's message holds", async () => {
    await start({ command: 'mode', mode: 'SEMI_AUTO' });
    const { state, mode } = await reach({ topic: 'engage', action: 'idle', payload: 'PAUSE' });
    assert.deepEqual([state, mode], ['OFF', 'SEMI_AUTO']);
  });

  it('takes msg.action unless the topic is a command', async () => {
    await start({ command: '', mode: '' });
    assert.equal((await reach({ topic: 'button 1', action: 'idle' })).state, 'IDLE');
    assert.equal((await reach({ topic: 'off', action: 'engage' })).state, 'OFF');
    assert.equal((await reach({ action: 'mode', payload: 'semi auto' })).mode, 'SEMI_AUTO');
    assert.match((await flow.ask('m', { topic: 'button 1', action: 'go' })).error.message, /"msg.action" must be/);
  });

  it('names an alarm, and tells once that it came and once that it went', async () => {
    await start({ alarmTexts: [{ code: '0x10', text: 'Oil is low' }] });
    await raise('warning', 16);
    const [{ topic, timestamp, payload }] = flow.out('alarms');
    const oil = { level: 'WARNING', levelName: 'Warning', code: 16, subsystem: 0, info: 0, text: 'Oil is low' };
    assert.deepEqual([topic, payload], ['alarm', { ...oil, firstSeen: timestamp, active: true }]);
    payload.text = shown().errors[0].text = 'changed by the flow';
    await raise('warning', 17);
    assert.deepEqual(shown().errors[0], { ...oil, firstSeen: timestamp });
    assert.equal(shown().errors[1].text, 'Code 17');
    await reach({ action: 'acknowledge' });
    assert.deepEqual(alarms(), [
      [16, true],
      [17, true],
      [16, false],
      [17, false],
    ]);
  });

  it('shows UNKNOWN through an outage, which neither clears nor repeats an alarm', async () => {
    await start();
    await raise('warning', 5);
    const before = shown();
    controller.simulator.server.dropConnections();
    await clock.until(() => shown().state === 'UNKNOWN', 100);
    assert.deepEqual(shown(), { state: 'UNKNOWN', mode: 'UNKNOWN', errors: before.errors });
    await clock.until(() => shown().state !== 'UNKNOWN');
    assert.deepEqual([shown(), alarms(), states()], [before, [[5, true]], ['OFF', 'OFF', 'UNKNOWN', 'OFF']]);
  });

  it('shows UNKNOWN while frames stop on a connection that is up', async () => {
    await start();
    controller.simulator.pacer.pause();
    await clock.advance(2000);
    assert.equal(flow.status('m').text, 'UNKNOWN');
    controller.simulator.pacer.resume();
    await clock.advance(100);
    assert.deepEqual(states(), ['OFF', 'UNKNOWN', 'OFF']);
  });

  it('starts with UNKNOWN when the controller is not there', async () => {
    controller = await startController(clock);
    controller.simulator.server.refuseFor(5000);
    const machine = node('m', 'mcx-machine', { wires: [[], ['changes.out']] });
    flow = await loadFlow([connectionNode({ url: controller.url }), machine]);
    await clock.advance(2000);
    assert.deepEqual(flow.payloads('changes'), [{ state: 'UNKNOWN', mode: 'UNKNOWN', errors: [] }]);
  });

  it('is red in an emergency stop, and sends no alarm on the two wires of a released node', async () => {
    await start({ wires: [['m.out'], ['changes.out']] });
    await raise('warning', 5);
    await clock.advance(300);
    assert.equal(flow.status('m').fill, 'yellow');
    await raise('emergencyStop', 6);
    await clock.advance(500);
    assert.deepEqual([flow.status('m').fill, shown().errors.at(-1).levelName], ['red', 'Emergency stop']);
    assert.deepEqual([flow.out('m'), flow.out('changes').filter(({ topic }) => topic), flow.errors()], [[], [], []]);
  });

  for (const [settings, reason] of [
    [{ command: 'go' }, /"command" must be one of/],
    [{ command: 'mode', mode: 'FAST' }, /"mode" must be one of/],
    [{ alarmTexts: [{ code: 'x', text: 'a' }] }, /Alarm text 1: the code/],
  ]) {
    it(`is out of service with ${JSON.stringify(settings)}`, async () => {
      await start(settings);
      assert.match((await flow.ask('m', { topic: 'engage' })).error.message, reason);
      assert.deepEqual(controller.writes(), []);
    });
  }
});
