import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { clock, connectionNode, node, simulated, startFlow } from '../support/flow';
import { eventually } from '../support/manual-clock';

const at = (name) => `root/Control/dummy${name}`;
const getAndSet = [node('get', 'mcx-get'), node('set', 'mcx-set')];

describe('mcx-get and mcx-set', () => {
  it('refuse a payload that nests too deep to copy', async () => {
    const flow = await startFlow([...simulated(), ...getAndSet]);
    const payload = JSON.parse(`${'{"a":'.repeat(5000)}1${'}'.repeat(5000)}`);
    await flow.connected('set');
    flow.send('set', { topic: at('Double'), payload });
    await clock.advance(50);
    assert.equal(flow.errors()[0].code, 'INVALID_VALUE');
  });

  it('read one path, a list, elements, a branch and a pattern', async () => {
    const flow = await startFlow([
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

  it('force and release', async () => {
    const flow = await startFlow([...simulated(), ...getAndSet]);
    const topic = at('Int32');
    await flow.ask('set', { topic, payload: 5, action: 'force' });
    await flow.ask('set', { topic, payload: 6 });
    assert.equal((await flow.ask('get', { topic })).payload, 5);
    await flow.ask('set', { topic, action: 'release' });
    assert.equal((await flow.ask('get', { topic })).payload, 6);
  });

  it('send nothing of a batch that has one bad value', async () => {
    const controller = await startController(clock);
    const flow = await startFlow([connectionNode({ url: controller.url }), ...getAndSet]);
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

  it('refuse every write on a read-only connection', async () => {
    const controller = await startController(clock);
    const flow = await startFlow([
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

  it('fail alone on a bad setting or a missing connection', async () => {
    const nodes = [node('bad', 'mcx-set', { repeatMs: 'often' }), node('lost', 'mcx-get', { connection: '' })];
    const flow = await startFlow([...simulated(), ...getAndSet, ...nodes]);
    assert.match((await flow.ask('bad')).error.message, /"repeatMs" must be a number/);
    assert.equal((await flow.ask('lost')).error.code, 'NOT_CONNECTED');
    assert.equal((await flow.ask('get', { topic: at('Double') })).payload, 0);
  });

  it('name a blank or mistyped path, with the nearest real one (field fault 14)', async () => {
    const flow = await startFlow([...simulated(), ...getAndSet]);
    for (const id of ['get', 'set']) {
      const blank = (await flow.ask(id, { topic: '', payload: 1 })).error;
      const typo = (await flow.ask(id, { topic: 'root/Contrl/dumyDouble', payload: 1 })).error;
      assert.deepEqual([blank.code, typo.code], ['WRONG_PARAMETER_PATH', 'WRONG_PARAMETER_PATH']);
      assert.match(blank.message, /path is blank/);
      assert.match(typo.message, /"root\/Contrl\/dumyDouble".*Did you mean "root\/Control\/dummyDouble"/);
    }
  });

  it('keep 0, false, "" and [0, 0] (field fault 15)', async () => {
    const flow = await startFlow([...simulated(), ...getAndSet]);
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

  it('keep the message inside link call and http in (field fault 17)', async () => {
    const flow = await startFlow([
      ...simulated(),
      node('in', 'http in', { url: '/value', method: 'post', wires: [['call']] }),
      node('call', 'link call', { links: ['entry'], timeout: '5', wires: [['respond', 'call.out']] }),
      node('respond', 'http response', { wires: [] }),
      node('entry', 'link in', { links: [], wires: [['set']] }),
      node('set', 'mcx-set', { wires: [['get']] }),
      node('get', 'mcx-get', { paths: [at('Int16')], wires: [['return']] }),
      node('return', 'link out', { mode: 'return', wires: [] }),
    ]);
    const headers = { 'content-type': 'application/json', connection: 'close' };
    const response = await fetch(`${flow.nodeRed.url}/value`, {
      method: 'POST',
      headers,
      body: JSON.stringify({ [at('Int16')]: -4 }),
    });
    assert.equal(await response.text(), '-4');
    assert.equal(flow.out('call')[0].req.method, 'POST');
  });

  it('carry 2^63 − 1 through Debug, JSON and file context (field fault 18)', async () => {
    const largest = '9223372036854775807';
    const store = `flow.set('v', msg.payload, 'file', () => flow.get('v', 'file', (error, payload) => node.send({ payload })));`;
    const flow = await startFlow([
      ...simulated(),
      node('set', 'mcx-set', { path: at('Int64'), wires: [['get']] }),
      node('get', 'mcx-get', { paths: [at('Int64'), at('Bool')], wires: [['debug', 'toJson']] }),
      node('debug', 'debug', { active: true, tosidebar: true, console: true, wires: [] }),
      node('toJson', 'json', { action: 'str', wires: [['fromJson']] }),
      node('fromJson', 'json', { action: 'obj', wires: [['store']] }),
      node('store', 'function', { func: store, outputs: 1 }),
    ]);
    flow.send('set', { payload: 2n ** 63n - 1n });
    await eventually(() => flow.out('store').length > 0);
    assert.equal(flow.payloads('store')[0][at('Int64')], largest);
    assert.ok(flow.nodeRed.logs.some(({ id, msg }) => id === 'debug' && msg.includes(largest)));
    assert.deepEqual([...flow.errors(), ...flow.complaints()], []);
  });
});
