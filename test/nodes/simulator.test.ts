import assert from 'node:assert/strict';
import { assertLoads, loadFlow, simulated, simulatorNode } from '../support/node-helper';
import { tools } from '../support/twin';

describe('mcx-simulator', () => {
  let flow;
  const read = async (topic) => (await flow.ask('get', { topic })).payload;

  it('loads', () => assertLoads(simulatorNode()));

  it('has the demonstration parameters by default, and needs no login', async () => {
    flow = await loadFlow([...simulated(), ...tools]);
    assert.deepEqual([await read('root/Control/dummyDouble'), flow.errors()], [0, []]);
  });

  it('serves the parameters of its dialog', async () => {
    const parameters = JSON.stringify({ Children: [{ Name: 'a', Type: 'double', Value: 4 }] });
    flow = await loadFlow([...simulated({ parameters }), ...tools]);
    const topic = 'root/UserParameters/a';
    assert.equal(await read(topic), 4);
    await flow.ask('set', { topic, payload: 5 });
    assert.equal(await read(topic), 5);
  });

  it('tells its users why it did not start', async () => {
    flow = await loadFlow([...simulated({ parameters: '{"Children": [{"Name": "a", "Type": "what"}]}' }), ...tools]);
    for (const id of ['get', 'scenario'])
      assert.match((await flow.ask(id, { topic: 'x' })).error.message, /did not start.*line 1.*no type "what"/);
  });
});
