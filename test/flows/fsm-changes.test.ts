import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { clock, connectionNode, node, startFlow } from '../support/flow';

const signals = { door: 'root/Plant/door', speed: 'root/Plant/speed' };
const parameters = { door: { type: 'bool' }, speed: {} };
const fsm = (states, rest = {}) =>
  node('fsm', 'mcx-fsm', {
    definition: JSON.stringify({ initial: 'Off', signals, states, ...rest }),
    wires: [['fsm.out'], [], ['notices.out']],
  });

describe('mcx-fsm when things change around it', () => {
  let controller, flow;
  const written = (target = controller) => target.writes().map(({ body }) => body.value.readDoubleLE());
  const deploy = async (machine, { url } = controller) => {
    const nodes = [connectionNode({ url }), machine];
    if (flow) await flow.deploy(nodes, 'nodes');
    else flow = await startFlow(nodes);
    await clock.advance(200);
  };
  const send = async (message) => {
    flow.send('fsm', message);
    await clock.advance(100);
  };
  beforeEach(async () => {
    flow = undefined;
    controller = await startController(clock, { parameters });
  });

  it('starts afresh, and says so, when its connection is set to another controller', async () => {
    const Drill = { enter: { set: 'speed', value: 3000 } };
    const machine = fsm({ Off: { on: { go: 'Clamp' } }, Clamp: { after: { time: '1 s', to: 'Drill' } }, Drill });
    await deploy(machine);
    await send({ topic: 'go' });
    const other = await startController(clock, { parameters });
    await deploy(machine, other);
    await clock.advance(1500);
    assert.deepEqual([flow.payloads('fsm'), written(other)], [['Off', 'Clamp', 'Off'], []]);
    assert.match(flow.payloads('notices')[0].message, /another controller, so the machine starts afresh/);
  });

  it('takes the new starting value of a variable, and keeps the other variables', async () => {
    const go = {
      do: [
        { set: 'runs', expr: 'runs + 1' },
        { set: 'speed', expr: 'limit + runs' },
      ],
    };
    for (const limit of [100, 10]) {
      await deploy(fsm({ Off: { on: { go } } }, { variables: { limit, runs: 0 } }));
      await send({ topic: 'go' });
    }
    assert.deepEqual(written(), [101, 12]);
  });

  it('keeps a repeating event with its own entry when another is put before that', async () => {
    const entry = (name, value) => ({ if: `data == '${name}'`, until: 'door', do: { set: 'speed', value } });
    await deploy(fsm({ Off: { on: { move: [entry('slow', 1)] } } }));
    await send({ topic: 'move', payload: 'slow' });
    const before = written().length;
    await deploy(fsm({ Off: { on: { move: [entry('fast', 100), entry('slow', 1)] } } }));
    assert.deepEqual(new Set(written().slice(before)), new Set([1]));
  });

  it('learns after a deploy that a write from before it was never answered', async () => {
    const Clamp = { enter: { set: 'speed', value: 1 }, on: { writeFailed: 'Fault' } };
    const states = { Off: { on: { go: 'Clamp' } }, Clamp, Fault: {} };
    await deploy(fsm(states));
    controller.intercept = ({ type }) => type === 'SetParameterMsg' && 'ignore';
    await send({ topic: 'go' });
    await deploy(fsm(states, { description: 'edited' }));
    assert.deepEqual(flow.payloads('fsm'), ['Off', 'Clamp', 'Clamp', 'Fault']);
  });

  it('does not pass over an interlock whose path the controller does not have', async () => {
    const states = {
      Off: { on: { go: [{ if: 'door', to: 'Off' }, 'Run'] } },
      Run: { enter: { set: 'speed', value: 1 } },
    };
    await deploy(fsm(states, { signals: { ...signals, door: 'root/Plant/dor' } }));
    await clock.advance(1000);
    await send({ topic: 'go' });
    assert.deepEqual(
      [written(), flow.status('fsm').fill, flow.status('fsm').text],
      [[], 'red', 'Off (no path for door)'],
    );
    assert.match(flow.errors().at(-1).message, /does not have the signal "door"/);
  });

  it('hears "connected" again after a reset', async () => {
    await deploy(fsm({ Off: { on: { connected: 'Idle' } }, Idle: {} }));
    await send({ action: 'reset' });
    assert.deepEqual(flow.payloads('fsm'), ['Off', 'Idle', 'Off', 'Idle']);
  });

  it("gives a queued step's output the properties of the message that queued it", async () => {
    await deploy(fsm({ Off: { on: { go: { do: { queue: 'step' } }, step: 'Done' } }, Done: {} }));
    await send({ topic: 'go', job: 7 });
    assert.equal(flow.out('fsm').at(-1).job, 7);
  });
});
