import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { MemoryBudget } from '../../src/config/memory-budget';
import { readSetup } from '../../src/config/setup';
import { entryOf } from '../../src/config/snapshot';
import { decodeValue } from '../../src/protocol/decode-value';
import { infoFromSpec } from '../../src/protocol/parameter-spec';
import { errorsIn, formatDiagnostic } from '../../src/support/json-document';
import { startController } from '../support/controller';
import { ManualClock } from '../support/manual-clock';
import { folderWith, samplePackage } from '../support/packages';
import { launch, mcxSim } from '../support/processes';

const FILES = ['config.json', 'linking.json', 'user/parameters.json', 'linking/10-press.link.json'];

async function run(sources) {
  const clock = new ManualClock();
  const controller = await startController(clock, { setup: readSetup(sources), demo: false, modules: [] });
  await clock.advance(20);
  const values = [...controller.simulator.store.all()]
    .filter(({ path }) => path.startsWith('root/UserParameters/'))
    .map((parameter) => [parameter.path.split('/').at(-1), decodeValue(parameter.info, parameter.visible())]);
  return { ...controller, values: Object.fromEntries(values) };
}

const expected = {
  clamp: 1,
  stops: [7, 8, 9],
  stopsCopy: [4, 4, 5],
  title: 'Steel plate',
  note: 'Größe 5 €',
  count: -12,
  strokes: 0,
  serial: '18446744073709551615',
  limit: [0, 40],
  force: 0.5,
  stick: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6],
  speeds: [2.5, -1, -2, 0, 0, 0],
  ready: true,
  lamp: true,
  guards: [true, true, true, true],
};

describe('config packages', () => {
  it('run with their parameters, links, presets and cycle times, and report what they leave out', async () => {
    const { values, warnings, simulator, parameter } = await run({ package: samplePackage });
    assert.deepEqual(values, expected);
    assert.deepEqual(
      ['Control_task', 'Comm_task'].map((name) => simulator.application.task(name).dtUs),
      [500, 2000],
    );
    assert.deepEqual(
      ['speeds', 'guards', 'stick'].map((name) => parameter(`root/UserParameters/${name}`).info.flags),
      [1, 2, 0],
    );
    assert.equal(warnings.length, 3);
    assert.match(
      warnings[0],
      /user\/parameters.json, line 8, column 63, Children\[0\].Children\[1\].Value: There are 5 values for 3/,
    );
    assert.match(warnings[1], /control.xml: It was not read/);
    assert.match(warnings[2], /10-press.link.json, line 7.*Skipped.*"root\/Compiled\/output"/);
  });

  it('use the groups of the mode', async () => {
    const { values } = await run({ package: samplePackage, mode: 'Production' });
    assert.deepEqual([values.clamp, values.guards[0], values.stopsCopy], [99, false, [0, 0, 0]]);
  });

  const savedAs = {
    'UTF-8 with a mark, and CRLF': (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`,
    'UTF-16 LE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
    'UTF-16 BE with no mark': (text) => Buffer.from(text, 'utf16le').swap16(),
    'Windows-1252': (text) => Buffer.from(text.replace('€', '\x80'), 'latin1'),
    'comments and trailing commas': (text) => `// top\n${text.replace(/([^\s{[,])(\s*[}\]]\s*)$/, '$1, /* last */$2')}`,
    'upper-case keys and quoted flags': (text) =>
      text.replace(/"\w+":/g, (key) => key.toUpperCase()).replace('"FORCE": true', '"FORCE": "True"'),
    'doubled backslashes': (text) => text.replace('user/', '.\\\\user\\\\'),
    'single backslashes': (text) => text.replace('user/', 'user\\'),
    "the controller's own folder": (text) =>
      text.replace('"user/', '"/etc/motorcortex/config/user/').replace('"Link"', '"Linking"'),
  };
  for (const [form, convert] of Object.entries(savedAs)) {
    it(`load when saved with ${form}`, async () => {
      const files = Object.fromEntries(
        FILES.map((name) => [name, convert(readFileSync(join(samplePackage, name), 'utf8'))]),
      );
      assert.deepEqual((await run({ package: folderWith(files, samplePackage) })).values, expected);
    });
  }

  it('give every error at once, with file, line and path', () => {
    const folder = folderWith({
      'config.json': { Mode: 'Test', Task: { Fast: { Dt: 0 } } },
      'user/parameters.json': {
        Children: [{ Name: 'a', Type: 'dobule' }, { Name: 'b', Type: 'uint8', Value: 300 }, { Type: 'bool' }],
      },
      'linking.json': { Groups: [{ Links: [{ Source: { Path: 'x' }, Gian: 2 }] }] },
      'linking/z.link.json': '{ "Groups": [ } ',
    });
    const patterns = [
      /^config.json, line 2, column 10, Mode: .*Simulation, Production/,
      /^config.json, line 5, .*Task.Fast.Dt/,
      /^user\/parameters.json, line 5, .*Children\[0\].Type: .*Did you mean "double"/,
      /Children\[1\].Value: .*300/,
      /Children\[2\]: "Name" is missing/,
      /^linking.json, line 9, .*Groups\[0\].Links\[0\].Gian: .*Did you mean "Gain"/,
      /"Destination" is missing/,
      /^linking\/z.link.json, line 1, column 15: This is not valid JSON/,
    ];
    const errors = errorsIn(readSetup({ package: folder }).diagnostics).map(formatDiagnostic);
    assert.equal(errors.length, patterns.length, errors.join('\n'));
    patterns.forEach((pattern, index) => assert.match(errors[index], pattern));
  });

  it('refuse a cleared Gain, and a stray byte in UTF-8', () => {
    const errorFor = (content) =>
      formatDiagnostic(
        errorsIn(readSetup({ package: folderWith({ 'linking.json': content }, samplePackage) }).diagnostics)[0],
      );
    const text = readFileSync(join(samplePackage, 'linking.json'), 'utf8');
    assert.match(errorFor(text.replace('2.0', 'null')), /"Gain" must be a number, not null/);
    assert.match(
      errorFor(Buffer.concat([Buffer.from('// Größe\n// '), Buffer.from([0xe4, 10]), Buffer.from(text)])),
      /stray byte in line 2/,
    );
  });

  const cp932 = {
    'a second byte that is a backslash': '955c',
    'bytes that are partly UTF-8': 'c3b1c3b182a0',
  };
  for (const [what, hex] of Object.entries(cp932)) {
    it(`name the encoding of a cp932 file with ${what}`, () => {
      const saved = (before, after) =>
        Buffer.concat([Buffer.from(before), Buffer.from(hex, 'hex'), Buffer.from(after)]);
      for (const name of [...FILES.slice(1), 'snapshot.json']) {
        const folder = folderWith({ [name]: saved('{\n"Name": "', '"\n}') }, samplePackage);
        const snapshot = name === 'snapshot.json' ? join(folder, name) : undefined;
        const first = formatDiagnostic(errorsIn(readSetup({ package: folder, snapshot }).diagnostics)[0]);
        assert.ok(first.includes(name), first);
        assert.match(first, /encoding.*cp932.*save it again as UTF-8/);
      }
    });
  }

  it('are refused where they would not fit in the heap together', () => {
    const budget = new MemoryBudget(2 ** 20);
    budget.spendOn(`/* " */ ["${'{},'.repeat(10_000)}\\""] // ${'{},'.repeat(10_000)}`);
    const objects = `[${'{},'.repeat(1000)}]`;
    budget.spendOn(objects);
    assert.throws(() => budget.spendOn(objects), /needs a heap of 2 MiB with the files before it, and Node has 1 MiB/);
  });

  it('place a mistake far into a file, with any line ends', () => {
    for (const end of ['\n', '\r\n', '\r']) {
      const good = Array.from({ length: 600 }, (_, index) => `{"Name": "p${index}", "Type": "bool"}, // ]${end}`);
      const text = `/* { */ {"Children": [${end}${good.join('')}  {"Name": "x", "type": 5}]}`;
      const [{ line, column, path }] = readSetup({ parameters: text }).diagnostics;
      assert.deepEqual([line, column, path], [602, 25, 'Children[600].type']);
    }
  });

  it('keep a large double of a snapshot that has a comment', () => {
    const entry = { ...entryOf(infoFromSpec('root/x', {})), value: 1.2345678901234568e20 };
    const text = `// edited\n${JSON.stringify({ format: 'mcx-snapshot', version: 1, parameters: [entry] })}`;
    const { snapshot } = readSetup({ snapshot: join(folderWith({ 's.json': text }), 's.json') });
    assert.equal(snapshot[0].value.readDoubleLE(), entry.value);
  });

  it('are checked by mcx-sim, strictly against a snapshot', async () => {
    const check = async (...args) => {
      const running = launch(process.execPath, [mcxSim, 'check', ...args]);
      return { code: await running.exited, output: running.output };
    };
    const snapshotOf = (...parameters) =>
      join(folderWith({ s: { format: 'mcx-snapshot', version: 1, parameters } }), 's');
    const output = {
      path: 'root/Compiled/output',
      id: 1,
      dataType: 5,
      dataSize: 4,
      length: 1,
      kind: 16,
      unit: 0,
      group: 3,
      permissions: 509,
    };

    assert.match((await check(samplePackage)).output, /6 rules active, 2 skipped; 0 errors/);
    const live = { SystemMode: 'Production', SetParameters: { Path: 'root/Compiled/input', Value: 1 } };
    const withLive = await check(folderWith({ 'linking/live.link.json': { Groups: [live] } }, samplePackage));
    assert.match(withLive.output, /warning: .*In Production mode: .*root\/Compiled\/input/);
    const resolved = await check(samplePackage, '--snapshot', snapshotOf(output), '--json');
    assert.deepEqual([resolved.code, JSON.parse(resolved.output).active.length], [0, 7]);
    for (const [args, message] of [
      [[samplePackage, '--snapshot', snapshotOf()], /error: .*no parameter "root\/Compiled\/output"/],
      [[samplePackage, '--snapshot', snapshotOf({ ...output, dataType: 6 })], /error: .*types differ/],
      [
        [samplePackage, '--snapshot', snapshotOf({ ...output, value: 0.5 })],
        /error: .*parameters\[0\]: .*not a whole number/,
      ],
      [[samplePackage, '--snapshot', join(samplePackage, 'config.json')], /not a snapshot/],
      [[folderWith({})], /config.json: It cannot be read: it does not exist/],
      [
        [folderWith({ 'config.json': { Path: { Link: 'gone.json' } } })],
        /Path.Link: The file "gone.json" does not exist/,
      ],
    ]) {
      const { code, output: printed } = await check(...args);
      assert.equal(code, 1);
      assert.match(printed, message);
    }
  });
});
