import assert from 'node:assert/strict';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { parseTagCsv } from '../../nodes/connection/editor/tag-csv';
import { USAGE } from '../../src/cli/arguments';
import { scratchFolder } from '../support/cleanup';
import { editorDefaults } from '../support/editor-defaults';
import { everyProperty, releasedFolder } from '../support/every-property';
import { node, TAB } from '../support/flow-nodes';
import { eventually } from '../support/manual-clock';
import { launchFlow } from '../support/node-red-process';
import { root } from '../support/processes';

/** The files in fixtures/released-* are what users of a release have. They are never to be changed. */
async function launchReleased(release, { more = [], userDir = scratchFolder() } = {}) {
  cpSync(join(releasedFolder(release), 'state'), join(userDir, 'motorcortex', 'sim'), { recursive: true });
  cpSync(join(releasedFolder(release), 'machine-context.json'), join(userDir, 'context', TAB, 'fsm.json'));
  const nodes = everyProperty(release).filter(({ type }) => type !== 'tab');
  const flow = await launchFlow([...nodes, ...more], {
    userDir,
    settings: { contextStorage: { default: { module: 'localfilesystem' } } },
  });
  const ask = async (id, message) => {
    const answer = await flow.ask(id, message);
    assert.equal(answer.error, undefined);
    return answer.payload;
  };
  return { flow, ask };
}

describe('what was released as 1.0', () => {
  it('opens and runs: a flow with every property, a snapshot, a state folder and a saved machine', async () => {
    const { flow, ask } = await launchReleased('1.0');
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

describe('what was released as 1.1', () => {
  const file = (name) => join(releasedFolder('1.1'), name);
  const at = (name) => `root/Plant/${name}`;

  it('opens and runs: a flow with every new property, and each stored format', async () => {
    const userDir = scratchFolder();
    cpSync(file('recipes'), join(userDir, 'recipes'), { recursive: true });
    const more = [node('read', 'mcx-get'), node('write', 'mcx-set'), node('command', 'mcx-machine')];
    const { flow, ask } = await launchReleased('1.1', { more, userDir });
    const read = (topic) => ask('read', { topic });
    const write = (topic, payload) => ask('write', { topic, payload });
    const machineIn = (state) => eventually(() => flow.payloads('fsm').at(-1) === state);

    // The snapshot and the simulator's values.
    assert.deepEqual(await ask('get'), { 'Oven/Temp': 20, [at('amps[0]')]: 1.5, [at('amps[1]')]: -2.25 });
    assert.deepEqual(await read('root/UserParameters/saved'), ['-9223372036854775808', '9007199254740993']);
    assert.equal(await read('root/UserParameters/kept'), '18446744073709551614');
    assert.equal((await ask('session')).format, 'mcx-snapshot');
    const [row] = await eventually(() => flow.payloads('subscribe').find((rows) => rows[0][at('amps[0]')]));
    assert.deepEqual(row, { timestamp: row.timestamp, [at('amps[0]')]: 1.5, [at('amps[1]')]: -2.25 });
    await eventually(async () => (await read('root/UserParameters/linked')) === 5);

    await ask('recipe');
    assert.deepEqual(
      [await read(at('count')), await read(at('limit'))],
      ['-9223372036854775807', '18446744073709551615'],
    );

    // The saved machine, its history, and its definition.
    const { state, parents, variables } = await ask('fsm', { action: 'status' });
    assert.deepEqual([state, parents, variables], ['Waiting', ['Paused'], { fills: 1, bits: 0 }]);
    await flow.send('fsm', { topic: 'resume' });
    await machineIn('Full');
    await write(at('button'), true);
    await machineIn('Filling');
    assert.deepEqual((await ask('fsm', { action: 'status' })).variables, { fills: 2, bits: '9223372036854775703' });
    await eventually(() => read(at('pump')));
    await write(at('word'), 8);
    await machineIn('Fault');
    await eventually(async () => !(await read(at('pump'))));

    // The downloaded capture plays, and so is captured again. Its column LidOpen is skipped.
    const { replay, error } = await flow.ask('scenario', { payload: file('capture.csv') });
    assert.deepEqual([error, replay], [undefined, { rows: 6, dropped: 0, stopped: false, overruled: [] }]);
    const { payload: rows, triggerTime } = await eventually(() => flow.out('capture')[0]);
    assert.deepEqual(
      rows.find(({ timestamp }) => timestamp === triggerTime),
      {
        timestamp: triggerTime,
        'Oven/Temp': 61.5,
        LidOpen: true,
        [at('amps[0]')]: 3.125,
        [at('amps[1]')]: -4,
        [at('label')]: '-Größe; "2"',
        [at('count')]: '-9223372036854775807',
        [at('nan')]: null,
        [at('blob')]: { type: 'Buffer', data: [0, 0x34] },
      },
    );

    await ask('set', { payload: 15.25 });
    assert.equal(await read(at('raw')), 805);
    await ask('command', { topic: 'engage' });
    await ask('move');
    assert.equal(await read('root/Control/dummyBool'), true);
    await ask('machine');
    await eventually(() => flow.payloads('machine1').at(-1).mode === 'MANUAL_JOINT');
    assert.doesNotMatch(flow.nodeRed.output, /\[(error|warn)\] \[mcx/);
  }).timeout(90_000);

  it('imports the tags that it exported', () => {
    const { tags } = everyProperty('1.1').find(({ id }) => id === 'conn');
    assert.deepEqual(parseTagCsv(readFileSync(file('tags.csv'), 'utf8')).rows, tags);
  });
});

describe('the released flows', () => {
  it('set every property of every node to something other than its default', () => {
    const released = [...everyProperty('1.0'), ...everyProperty('1.1')];
    const defaults = editorDefaults();
    const ours = released.map(({ type }) => type).filter((type) => type.startsWith('mcx-'));
    assert.deepEqual(new Set(defaults.keys()), new Set(ours));
    const text = (value) => (typeof value === 'object' ? JSON.stringify(value) : String(value));
    const unset = [...defaults].flatMap(([type, properties]) =>
      Object.entries(properties)
        .filter(([name, { value }]) =>
          released.every((each) => each.type !== type || text(each[name] ?? value) === text(value)),
        )
        .map(([name]) => `${type}: ${name}`),
    );
    assert.deepEqual(unset, []);
  });
});
