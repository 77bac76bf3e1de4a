import assert from 'node:assert/strict';
import { join } from 'node:path';
import { Status } from '../../src/protocol/enums';
import { refusal, startController } from '../support/controller';
import { clock, connectionNode, node, simulated, startFlow } from '../support/flow';
import { folderWith, samplePackage } from '../support/packages';
import { counter, moduleNode, tools } from '../support/twin';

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
  });

  describe('mcx-module', () => {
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
});
