import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { assertLoads, clock, connectionNode, loadFlow, node, simulated } from '../support/node-helper';

const at = (name) => `root/Control/dummy${name}`;
const getAndSet = [node('get', 'mcx-get'), node('set', 'mcx-set')];

describe('mcx-set', () => {
  it('loads', () => assertLoads(node('set', 'mcx-set'), simulated()));

  it('sets msg.topic to msg.payload by default, once, and passes the message on', async () => {
    const controller = await startController(clock, { parameters: { x: {} } });
    const flow = await loadFlow([connectionNode({ url: controller.url }), node('set', 'mcx-set')]);
    const { topic, payload } = await flow.ask('set', { topic: 'root/Plant/x', payload: 3 });
    await clock.advance(600);
    assert.deepEqual([topic, payload], ['root/Plant/x', 3]);
    assert.deepEqual([controller.written(), controller.parameter('x').force], [['x=3'], undefined]);
  });

  it('refuses a payload that nests too deep to copy', async () => {
    const flow = await loadFlow([...simulated(), ...getAndSet]);
    const payload = JSON.parse(`${'{"a":'.repeat(5000)}1${'}'.repeat(5000)}`);
    await flow.connected('set');
    flow.send('set', { topic: at('Double'), payload });
    await clock.advance(50);
    assert.equal(flow.errors()[0].code, 'INVALID_VALUE');
  });

  it('forces and releases', async () => {
    const flow = await loadFlow([...simulated(), ...getAndSet]);
    const topic = at('Int32');
    await flow.ask('set', { topic, payload: 5, action: 'force' });
    await flow.ask('set', { topic, payload: 6 });
    assert.equal((await flow.ask('get', { topic })).payload, 5);
    await flow.ask('set', { topic, action: 'release' });
    assert.equal((await flow.ask('get', { topic })).payload, 6);
  });

  it('sends nothing of a batch that has one bad value', async () => {
    const controller = await startController(clock);
    const flow = await loadFlow([connectionNode({ url: controller.url }), ...getAndSet]);
    for (const action of ['set', 'force']) {
      const { error } = await flow.ask('set', { action, payload: { [at('Double')]: 1, [at('Uint8')]: 300 } });
      assert.equal(error.code, 'INVALID_VALUE');
      assert.match(error.message, /300 to "root\/Control\/dummyUint8" \(UINT8\)/);
    }
    assert.equal((await flow.ask('set', { topic: 'root/Plant/cycle', payload: 1 })).error.code, 'NOT_WRITABLE');
    assert.equal(
      (await flow.ask('set', { topic: at('Double'), payload: 1, action: 'sett' })).error.code,
      'INVALID_VALUE',
    );
    assert.deepEqual(controller.writes(), []);
  });

  it('refuses every write on a read-only connection', async () => {
    const controller = await startController(clock);
    const flow = await loadFlow([
      connectionNode({ url: controller.url, readOnly: true }),
      ...getAndSet,
      node('session', 'mcx-session'),
    ]);
    for (const action of ['set', 'force', 'release']) {
      assert.equal((await flow.ask('set', { action, topic: at('Double'), payload: 1 })).error.code, 'NOT_WRITABLE');
    }
    for (const action of ['save', 'load'])
      assert.equal((await flow.ask('session', { action })).error.code, 'NOT_WRITABLE');
    assert.equal((await flow.ask('get', { topic: at('Double') })).payload, 0);
    assert.deepEqual(controller.writes(), []);
  });
});
