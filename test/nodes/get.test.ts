import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { assertLoads, clock, connectionNode, loadFlow, node, simulated } from '../support/node-helper';

const at = (name) => `root/Control/dummy${name}`;
const getAndSet = [node('get', 'mcx-get'), node('set', 'mcx-set')];

describe('mcx-get', () => {
  it('loads', () => assertLoads(node('get', 'mcx-get'), simulated()));

  it('reads msg.topic into msg.payload by default, and keeps the rest of the message', async () => {
    const controller = await startController(clock, { parameters: { x: { value: 1.5 } } });
    const flow = await loadFlow([connectionNode({ url: controller.url }), node('get', 'mcx-get')]);
    const { topic, payload, order } = await flow.ask('get', { topic: 'root/Plant/x', payload: 'old', order: 7 });
    assert.deepEqual([topic, payload, order], ['root/Plant/x', 1.5, 7]);
  });

  it('reads one path, a list, elements, a branch and a pattern', async () => {
    const flow = await loadFlow([
      ...simulated(),
      ...getAndSet,
      node('fixed', 'mcx-get', { paths: [at('DoubleVec[1]')] }),
    ]);
    await flow.ask('set', { payload: { [at('DoubleVec')]: [1, 2, 3], [at('DoubleVec[4]')]: '5', [at('Bool')]: 'on' } });
    const read = async (topic) => (await flow.ask('get', { topic })).payload;
    assert.deepEqual(await read(at('DoubleVec')), [1, 2, 3, 0, 5]);
    assert.deepEqual(await read(at('DoubleVec[1..2]')), [2, 3]);
    assert.deepEqual(await read([at('Bool')]), { [at('Bool')]: true });
    assert.deepEqual(Object.keys(await read(at('Bool*'))), [at('Bool'), at('BoolVec')]);
    assert.equal((await read('root/Control'))[at('Bool')], true);
    const { topic, payload } = await flow.ask('fixed', { topic: 'ignored' });
    assert.deepEqual([topic, payload], [at('DoubleVec[1]'), 2]);
  });

  it('fails alone on a bad setting or a missing connection', async () => {
    const nodes = [node('bad', 'mcx-set', { repeatMs: 'often' }), node('lost', 'mcx-get', { connection: '' })];
    const flow = await loadFlow([...simulated(), ...getAndSet, ...nodes]);
    assert.match((await flow.ask('bad')).error.message, /"repeatMs" must be a number/);
    assert.equal((await flow.ask('lost')).error.code, 'NOT_CONNECTED');
    assert.equal((await flow.ask('get', { topic: at('Double') })).payload, 0);
  });

  it('names a blank or mistyped path, as mcx-set does, with the nearest real one (field fault 14)', async () => {
    const flow = await loadFlow([...simulated(), ...getAndSet]);
    for (const id of ['get', 'set']) {
      const blank = (await flow.ask(id, { topic: '', payload: 1 })).error;
      const typo = (await flow.ask(id, { topic: 'root/Contrl/dumyDouble', payload: 1 })).error;
      assert.deepEqual([blank.code, typo.code], ['WRONG_PARAMETER_PATH', 'WRONG_PARAMETER_PATH']);
      assert.match(blank.message, /path is blank/);
      assert.match(typo.message, /"root\/Contrl\/dumyDouble".*Did you mean "root\/Control\/dummyDouble"/);
    }
  });

  it('keeps 0, false, "" and [0, 0] (field fault 15)', async () => {
    const flow = await loadFlow([...simulated(), ...getAndSet]);
    const cases = [
      ['Double', 1, 0],
      ['Bool', true, false],
      ['String', 'x', ''],
      ['FloatVec[0..1]', [1, 1], [0, 0]],
    ];
    for (const [name, ...values] of cases) {
      for (const payload of values) {
        await flow.ask('set', { topic: at(name), payload });
        assert.deepEqual((await flow.ask('get', { topic: at(name) })).payload, payload);
      }
    }
  });
});
