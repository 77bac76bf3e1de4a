import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { assertLoads, clock, connectionNode, loadFlow, node, simulated } from '../support/node-helper';

describe('mcx-browse', () => {
  it('loads', () => assertLoads(node('browse', 'mcx-browse'), simulated()));

  it('lists every depth under msg.topic by default, without the plumbing', async () => {
    const controller = await startController(clock, { demo: false, parameters: { x: {} } });
    const flow = await loadFlow([connectionNode({ url: controller.url }), node('browse', 'mcx-browse')]);
    const paths = (await flow.ask('browse', { topic: 'root' })).payload.map(({ path }) => path);
    assert.deepEqual(paths.filter((path) => path.startsWith('root/Plant/')).sort(), [
      'root/Plant/cycle',
      'root/Plant/module_error',
      'root/Plant/module_event',
      'root/Plant/module_state',
      'root/Plant/x',
    ]);
  });

  it('describes the parameters under a branch', async () => {
    const flow = await loadFlow([...simulated(), node('browse', 'mcx-browse', { filter: 'FREQ' })]);
    const path = 'root/SignalGenerators/SignalGenerator01/frequency';
    const expected = { path, dataType: 'DOUBLE', length: 1, kind: 'PARAMETER', unit: 'rad_sec', writable: true };
    assert.deepEqual((await flow.ask('browse', { topic: 'root/SignalGenerators' })).payload, [expected]);
  });

  it('reports a branch that does not exist', async () => {
    const flow = await loadFlow([...simulated(), node('browse', 'mcx-browse')]);
    assert.equal((await flow.ask('browse', { topic: 'root/Nothing' })).error.code, 'WRONG_PARAMETER_PATH');
  });
});
