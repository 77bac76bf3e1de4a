import assert from 'node:assert/strict';
import { join } from 'node:path';
import { Status } from '../../src/protocol/enums';
import { refusal, startController } from '../support/controller';
import { clock, connectionNode, node, simulated, startFlow } from '../support/flow';
import { folderWith, samplePackage } from '../support/packages';

const moduleNode = (id, properties) => node(id, 'mcx-module', { simulator: 'sim', moduleName: id, ...properties });
const tools = [
  node('get', 'mcx-get'),
  node('set', 'mcx-set'),
  node('session', 'mcx-session'),
  node('scenario', 'mcx-scenario', { simulator: 'sim' }),
];
const counter = moduleNode('Counter', { parameters: [{ name: 'n', kind: 'output' }], iterateOp: 'p.n += 1;' });

describe('the twin', () => {
  let flow;
  const read = async (topic) => (await flow.ask('get', { topic })).payload;
  const states = () => flow.payloads('session').map(({ state }) => state);

  describe('mcx-simulator', () => {
    it('runs a snapshot from mcx-session, with the package of that controller', async () => {
      const odd = {
        output: { type: 'int32', kind: 'output', value: 42 },
        nan: { value: NaN },
        blob: { type: 'bytes', length: 3, value: [1, 2, 3] },
      };
      const real = await startController(clock, { demo: false, parameters: odd });
      flow = await startFlow([connectionNode({ url: real.url }), ...tools.slice(0, 3)]);
      const text = JSON.stringify((await flow.ask('session', { action: 'snapshot' })).payload).replaceAll(
        'root/Plant',
        'root/Compiled',
      );
      await flow.deploy([
        ...simulated({ demo: false, snapshot: join(folderWith({ s: text }), 's'), package: samplePackage }),
        ...tools,
      ]);
      const paths = ['root/Compiled/nan', 'root/Compiled/blob', 'root/UserParameters/Press/clamp'];
      assert.deepEqual(Object.values(await read(paths)), [NaN, Buffer.from([1, 2, 3]), 42]);
    });

    it('warns of values that a snapshot lacks, and lets a module drive its parameters', async () => {
      const real = await startController(clock, { demo: false, parameters: { secret: {} } });
      real.intercept = ({ type, body }) =>
        (type === 'GetParameterListMsg' || body.path === 'root/Plant/secret') && refusal(Status.FAILED);
      flow = await startFlow([connectionNode({ url: real.url }), ...tools.slice(0, 3)]);
      const { payload } = await flow.ask('session', { action: 'snapshot' });
      payload.parameters.find(({ path }) => path === 'root/Plant/.type').length = 64;
      await flow.deploy([
        ...simulated({ demo: false, snapshot: join(folderWith({ s: payload }), 's') }),
        ...tools,
        moduleNode('Plant', { parameters: [{ name: 'cycle', kind: 'output' }], iterateOp: 'p.cycle = -1;' }),
      ]);
      await clock.advance(50);
      assert.deepEqual([await read('root/Plant/cycle'), flow.complaints().length], [-1, 2]);
      for (const complaint of flow.complaints()) assert.match(complaint, /lacks 1 values.*root\/Plant\/secret/);
    });

    it('tells its users why it did not start', async () => {
      flow = await startFlow([...simulated({ parameters: '{"Children": [{"Name": "a", "Type": "what"}]}' }), ...tools]);
      for (const id of ['get', 'scenario'])
        assert.match((await flow.ask(id, { topic: 'x' })).error.message, /did not start.*line 1.*no type "what"/);
    });
  });

  describe('mcx-module', () => {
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
      flow = await startFlow([...simulated(), ...tools, tank]);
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
        flow = await startFlow([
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
      flow = await startFlow([...simulated(), ...tools, moduleNode('M', { parameters, onMessage })]);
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

    it('keeps its values over a deploy in which another node is slow to close', async () => {
      const version = (name) => [
        ...simulated(),
        ...tools,
        moduleNode('M', { name, parameters: [{ name: 'x' }] }),
        node('slow', 'mcx-get', { name }),
      ];
      flow = await startFlow(version('first'));
      await flow.ask('set', { topic: 'root/M/x', payload: 7 });
      flow.nodeRed.RED.nodes.getNode('slow').on('close', (done) => clock.after(300, done));
      await flow.deploy(version('second'), 'nodes');
      assert.equal(await read('root/M/x'), 7);
    });

    it('says where its code cannot be read', async () => {
      flow = await startFlow([...simulated(), moduleNode('Bad', { startOp: '\n\nlet = ;' })]);
      assert.match((await flow.ask('Bad')).error.message, /code of startOp cannot be read: line 3/);
    });

    it('changes the tree on a deploy, and clients follow', async () => {
      const version = (spec, startOp = '') => [
        ...simulated(),
        ...tools,
        counter,
        moduleNode('M', { parameters: [{ name: 'x', ...spec }], startOp }),
        node('sub', 'mcx-subscribe', { paths: ['root/M/x'], mode: 'changes', divider: 10 }),
      ];
      flow = await startFlow(version({ value: 1.5 }));
      for (const next of [version({ value: 1.5 }, '// the same tree'), version({ type: 'string', value: 'text' })]) {
        await clock.advance(300);
        assert.deepEqual(states(), ['connecting', 'connected']);
        await flow.deploy(next, 'nodes');
      }
      await clock.advance(300);
      assert.deepEqual(flow.payloads('sub'), [1.5, 'text']);
      assert.ok((await read('root/Counter/n')) > 880);
      await flow.deploy([...simulated(), ...tools], 'nodes');
      await clock.advance(1000);
      assert.equal((await flow.ask('get', { topic: 'root/M/x' })).error.code, 'WRONG_PARAMETER_PATH');
    });
  });

  describe('mcx-scenario', () => {
    beforeEach(async () => {
      flow = await startFlow([...simulated(), ...tools, counter]);
      await clock.advance(1100);
    });
    const act = (action, rest = {}) => flow.ask('scenario', { action, ...rest });
    const cyclesDuring = async (work) => {
      const before = await read('root/Counter/n');
      await work();
      return (await read('root/Counter/n')) - before;
    };

    it('pauses, steps and speeds up', async () => {
      await act('pause');
      assert.equal(await cyclesDuring(() => clock.advance(500)), 0);
      assert.equal(await cyclesDuring(() => act('step', { payload: 123 })), 123);
      await act('speed', { payload: 10 });
      await act('resume');
      assert.ok(Math.abs((await cyclesDuring(() => clock.advance(500))) - 5000) < 200);
      assert.equal((await act('speed', { payload: 0 })).error.code, 'INVALID_VALUE');
    });

    it('drops connections for a while, expires sessions, restarts and raises errors', async () => {
      await act('dropConnections', { durationMs: 2000 });
      assert.ok((await clock.until(() => states().length === 4)) > 1900);
      await act('expireSessions');
      assert.equal((await flow.ask('get', { topic: 'root/Counter/n' })).error.code, 'USER_NOT_LOGGED_IN');
      await clock.until(() => states().length === 6);
      await act('raiseError', { payload: { level: 'shutdown', code: 7 } });
      await clock.advance(1100);
      assert.equal(await read('root/Logic/state'), 7);
      await act('restart');
      await clock.until(() => states().length === 8);
      assert.deepEqual(states().slice(2), [
        'connectionLost',
        'connected',
        'sessionExpired',
        'connected',
        'connectionLost',
        'connected',
      ]);
      assert.deepEqual([await read('root/Logic/state'), (await read('root/Counter/n')) < 200], [1, true]);
    });
  });
});
