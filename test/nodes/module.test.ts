import assert from 'node:assert/strict';
import { assertLoads, clock, loadFlow, simulated, simulatorNode } from '../support/node-helper';
import { counter, moduleNode, tools } from '../support/twin';

describe('mcx-module', () => {
  let flow;
  const read = async (topic) => (await flow.ask('get', { topic })).payload;

  it('loads', () => assertLoads(counter, [simulatorNode()]));

  it('runs each millisecond by default, and a parameter is a double at 0', async () => {
    const plain = moduleNode('M', { parameters: [{ name: 'x' }, { name: 'dt' }], iterateOp: 'p.dt = dt;' });
    flow = await loadFlow([...simulated(), ...tools, plain]);
    await clock.advance(50);
    assert.deepEqual([await read('root/M/x'), await read('root/M/dt')], [0, 0.001]);
  });

  it('has parameters, submodules, other parameters, messages and its cycle time', async () => {
    const tank = moduleNode('Tank', {
      task: 'Logic_task',
      parameters: JSON.stringify([
        { name: 'level', kind: 'output', unit: 'm' },
        { name: 'pair', type: 'int16', length: 2, value: [1, 2] },
      ]),
      create: `state.valve = module.createSubmodule('Valve', {
          initPhase1(sub) { this.open = sub.addParameter('open', { type: 'bool', kind: 'output' }); },
          iterateOp() { this.open.value = true; },
        });`,
      initPhase2: `state.inflow = module.subscribe('root/Control/dummyDouble'); state.copy = module.publish('root/Control/dummyFloat');`,
      iterateOp: `state.valve.iterate(); p.level = dt; if (state.inflow.changed) { state.copy.write(state.inflow.value); node.send({ payload: state.inflow.value }); }`,
      onMessage: `p.pair[1] = msg.payload; msg.payload = p.pair; return msg;`,
    });
    flow = await loadFlow([...simulated(), ...tools, tank]);
    await clock.advance(50);
    await flow.ask('set', { topic: 'root/Control/dummyDouble', payload: 2.5 });
    await clock.advance(50);
    assert.deepEqual(flow.payloads('Tank'), [0, 2.5]);
    assert.deepEqual((await flow.ask('Tank', { payload: 9 })).payload, [1, 9]);
    const paths = ['root/Tank/level', 'root/Tank/pair', 'root/Tank/Valve/open', 'root/Control/dummyFloat'];
    assert.deepEqual(Object.values(await read(paths)), [0.01, [1, 9], true, 2.5]);
  });

  const failures = {
    'a throw': ['\nthrow new Error("burnt");', /stopped in iterateOp: line 2: burnt/],
    'a mistyped parameter': ['p.m += 1;', /no parameter "m". Did you mean "n"/],
    'a rejected promise': ['return Promise.reject(1);', /cannot return a promise/],
    'an endless loop': ['while (true);', /timed out/],
  };

  for (const [name, [iterateOp, message]] of Object.entries(failures)) {
    it(`stops alone on ${name}, where Catch sees it`, async () => {
      flow = await loadFlow([
        ...simulated(),
        ...tools,
        counter,
        moduleNode('Bad', { parameters: [{ name: 'n' }], iterateOp }),
      ]);
      await clock.advance(600);
      assert.equal(flow.errors().length, 1);
      assert.match(flow.errors()[0].message, message);
      assert.deepEqual([await read('root/Bad/module_error'), flow.status('Bad').text], [2, 'failed']);
      assert.ok((await read('root/Counter/n')) > 550);
    });
  }

  it("sends, reports and keeps context as a Function node's code does", async () => {
    const onMessage = `flow.set('seen', msg.payload);
        node.send([[{ payload: JSON.stringify(p) }, null, { payload: { ...p } }]]);
        node.error('too hot', msg);
        return [{ payload: [flow.get('seen'), p.pair] }];`;
    const parameters = [{ name: 'pair', length: 2, value: [1, 2] }];
    flow = await loadFlow([...simulated(), ...tools, moduleNode('M', { parameters, onMessage })]);
    flow.send('M', { payload: 'x' });
    await clock.advance(50);
    assert.equal(
      JSON.stringify(flow.payloads('M')),
      JSON.stringify(['{"pair":[1,2]}', { pair: [1, 2] }, ['x', [1, 2]]]),
    );
    assert.deepEqual([flow.errors()[0].message, flow.out('caught')[0].payload], ['too hot', 'x']);
    flow.payloads('M')[2][1][0] = 9;
    assert.deepEqual(await read('root/M/pair'), [1, 2]);
  });

  it('sends and logs all its parameters when it is given p itself', async () => {
    const parameters = [{ name: 'pair', length: 2, value: [1, 2] }];
    const onMessage = `node.warn(p); node.error(p, msg); return { payload: p };`;
    flow = await loadFlow([...simulated(), ...tools, moduleNode('M', { parameters, onMessage })]);
    flow.send('M', {});
    await clock.advance(50);
    assert.equal(JSON.stringify(flow.payloads('M')), '[{"pair":[1,2]}]');
    assert.deepEqual([flow.errors().length, await read('root/M/module_error')], [1, 0]);
  });

  it('names the first of a flood of mistakes in its parameters, and no more than 200', async () => {
    const parameters = Array.from({ length: 5000 }, (_, index) => ({ name: `p${index}`, type: 'what' }));
    flow = await loadFlow([...simulated(), moduleNode('Bad', { parameters })]);
    const { message } = (await flow.ask('Bad')).error;
    assert.match(message, /^(.*There is no type "what".*\n){20}And 180 more\.$/);
  });

  it('says where its code cannot be read', async () => {
    flow = await loadFlow([...simulated(), moduleNode('Bad', { startOp: '\n\nlet = ;' })]);
    assert.match((await flow.ask('Bad')).error.message, /code of startOp cannot be read: line 3/);
  });
});
