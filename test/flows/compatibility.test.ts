import assert from 'node:assert/strict';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { USAGE } from '../../src/cli/arguments';
import { scratchFolder } from '../support/cleanup';
import { everyProperty, releasedFolder } from '../support/every-property';
import { TAB } from '../support/flow-nodes';
import { eventually } from '../support/manual-clock';
import { launchFlow } from '../support/node-red-process';
import { root } from '../support/processes';

// The files in fixtures/released-1.0 are what users of that release have. They are never to be changed.
describe('what was released as 1.0', () => {
  it('opens and runs: a flow with every property, a snapshot, a state folder and a saved machine', async () => {
    const userDir = scratchFolder();
    cpSync(join(releasedFolder, 'state'), join(userDir, 'motorcortex', 'sim'), { recursive: true });
    cpSync(join(releasedFolder, 'machine-context.json'), join(userDir, 'context', TAB, 'fsm.json'));
    const nodes = everyProperty().filter(({ type }) => type !== 'tab');
    const flow = await launchFlow(nodes, {
      userDir,
      settings: { contextStorage: { default: { module: 'localfilesystem' } } },
    });
    const ask = async (id, message) => {
      const answer = await flow.ask(id, message);
      assert.equal(answer.error, undefined);
      return answer.payload;
    };
    const values = async (prefix, ...names) =>
      ask('get').then((all) => names.map((name) => all[`root/${prefix}/${name}`]));

    const fromSnapshot = ['Maß', '-9007199254740993', null, [true, false], { type: 'Buffer', data: [1, 2] }, 0.1];
    assert.deepEqual(await values('Plant', 'text', 'large', 'nan', 'flags', 'blob', 'angle'), fromSnapshot);
    assert.deepEqual(await values('UserParameters', 'saved', 'kept', 'inline'), [
      [1.5, 2.5],
      '18446744073709551615',
      3,
    ]);
    await ask('session', { action: 'load', path: 'recipes', fileName: 'b.xml' });
    assert.deepEqual(await values('UserParameters', 'saved'), [[7, 8]]);

    const { state, variables, queued, errors, remainingMs } = await ask('fsm', { action: 'status' });
    assert.deepEqual([state, variables, queued.high, errors[0].code], ['Filling', { runs: 1 }, 1, 7]);
    assert.ok(remainingMs > 500_000 && remainingMs < 599_000);

    await ask('set', { payload: 4 });
    await ask('machine', { topic: 'engage' });
    await ask('scenario', { action: 'resume' });
    assert.equal((await ask('link', { action: 'enable', topic: 'g' })).active.length, 1);
    assert.equal((await ask('browse'))[0].path, 'root/Control/.type');
    assert.deepEqual(await ask('module'), [
      [1, 2],
      ['create', 'initPhase1', 'initPhase2', 'startOp', 'iterateOp'],
      0.01,
    ]);
    assert.equal((await eventually(() => flow.out('subscribe')[0])).payload, 0);
    assert.doesNotMatch(flow.nodeRed.output, /\[(error|warn)\] \[mcx/);
  });

  it('has its exports, and no others', () => {
    const entry = join(root, 'dist/src/index.d.ts');
    const program = ts.createProgram([entry], { noResolve: true, noLib: true, types: [] });
    const checker = program.getTypeChecker();
    const names = checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)))
      .map(({ name }) => name);
    const values = 'McxError StateMachine connect simulate';
    const types =
      'ConnectOptions Controller ErrorCode EventStatus Frame MachineEvent MachineOptions MachineSnapshot Module ModuleContext ParameterHandle ParameterSpec Simulation SimulationOptions StateSpec Value';
    assert.deepEqual(names.sort(), `${values} ${types}`.split(' ').sort());
    assert.deepEqual(Object.keys(JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).exports), [
      '.',
      './package.json',
      './fsm.schema.json',
    ]);
  });

  it('has its command-line flags', () => {
    const flags = '--cert --frames --help --json --listen --no-demo --snapshot --state --user';
    const added = ['--lag', '--workers'];
    assert.deepEqual([...new Set(USAGE.match(/--[a-z-]+/g))].sort(), [...flags.split(' '), ...added].sort());
  });
});
