import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { systemClock } from '../../src/support/clock';
import { afterTest } from '../support/cleanup';
import { connectClient } from '../support/client';
import { FaultProxy } from '../support/fault-proxy';
import { connectionNode, node } from '../support/flow-nodes';
import { eventually } from '../support/manual-clock';
import { launchFlow } from '../support/node-red-process';
import { launchNngController } from './nng';

const [SENSOR, OUTPUT, ALIVE] = ['root/Types/DOUBLE', 'root/Plant/level', 'root/Types/INT32'];
const signals = { sensor: SENSOR, output: { path: OUTPUT, safe: 0 }, alive: ALIVE };
const feed = { if: 'true', do: { set: 'alive', value: 1 } };
const fsm = (states, id = 'fsm', rest = {}) =>
  node(id, 'mcx-fsm', { definition: JSON.stringify({ initial: 'Off', signals, states, ...rest }) });

describe('state machines in real Node-RED, against real NNG at 20 ms a request', () => {
  let controller, proxy, flow, plant;
  const start = async (...machines) => {
    controller = await launchNngController(['--workers', '4', '--lag', '20', '--trace']);
    const opened = (proxy = await FaultProxy.open(systemClock, controller.url));
    afterTest(() => opened.close());
    plant = await connectClient(systemClock, controller.url);
    flow = await launchFlow([connectionNode({ url: proxy.url }), ...machines]);
    await eventually(() => machines.every(({ id }) => flow.out(id).length > 0));
  };
  const output = () => controller.appliedTo(OUTPUT).at(-1);
  const heating = {
    Off: { on: { go: 'Heat' } },
    Heat: { hold: { output: 1 }, when: [{ if: 'sensor >= 80', to: 'Off' }, feed] },
  };

  it('switch a heater off while frames stay away', async () => {
    await start(fsm(heating));
    await flow.send('fsm', { topic: 'go' });
    await eventually(() => output() === 1);
    proxy.freeze('stream');
    await sleep(800);
    await plant.set([[SENSOR, 200]]);
    await eventually(() => output() === 0);
    assert.equal(flow.out('fsm').at(-1).event, 'when');
  });

  it('switch a held output off after the cable was out', async () => {
    await start(fsm(heating));
    await flow.send('fsm', { topic: 'go' });
    await eventually(() => output() === 1);
    proxy.cut();
    await eventually(() => output() === 0);
    assert.deepEqual(controller.appliedTo(OUTPUT), [0, 1, 0]);
  });

  it('leave no backlog behind an emergency stop', async () => {
    const Run = { when: { if: 'true', do: { set: 'output', expr: '1 + timeInState' } }, on: { emergencyStop: 'Halt' } };
    await start(fsm({ Off: { on: { go: 'Run' } }, Run, Halt: { enter: { set: 'output', value: 0 } } }));
    await flow.send('fsm', { topic: 'go' });
    await eventually(() => output() > 4);
    await flow.send('fsm', { topic: 'emergencyStop' });
    await eventually(() => flow.payloads('fsm').at(-1) === 'Halt');
    const before = controller.appliedTo(OUTPUT).length;
    await eventually(() => output() === 0);
    await sleep(200);
    assert.ok(output() === 0 && controller.appliedTo(OUTPUT).length <= before + 2);
  });

  it('all see a jam, and make no group as they write', async () => {
    const ids = Array.from({ length: 20 }, (_, n) => `m${n}`);
    const Off = {
      enter: { set: 'alive', value: 1 },
      when: { if: 'sensor', to: 'Jam' },
      after: { time: '1 s', to: 'Off' },
    };
    await start(...ids.map((id) => fsm({ Off, Jam: {} }, id, { signals: { sensor: SENSOR, alive: ALIVE } })));
    await eventually(() => ids.every((id) => flow.out(id).length > 2));
    await plant.set([[SENSOR, 1]]);
    await eventually(() => ids.every((id) => flow.payloads(id).at(-1) === 'Jam'));
    assert.equal(controller.applied().filter((type) => type === 'CreateGroupMsg').length, 1);
  });
});
