import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DataType, Kind } from '../../src/protocol/enums';
import { scratchFolder } from '../support/cleanup';

const MIB = 2 ** 20;

/** Writes the files, and loads the first of them under the cap. */
function load(files) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries<string>({ 'config.json': '{}', ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  const child = [join(__dirname, 'large-files-child.ts'), folder, Object.keys(files)[0]];
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['--max-old-space-size=512', '--require', 'tsx/cjs', ...child],
    { encoding: 'utf8', timeout: 300_000 },
  );
  rmSync(folder, { recursive: true });
  assert.equal(status, 0, /FATAL.*/.exec(stderr)?.[0] ?? stderr);
  return JSON.parse(stdout);
}

const many = (count, item) => Array.from({ length: count }, (_, index) => item(index)).join(',\n');
const entry = (index, value) =>
  `{"path":"root/Control/axis${index >> 6}/p${index}","id":${index + 1},"dataType":${DataType.DOUBLE},"dataSize":8,"length":1,"kind":${Kind.INPUT},"unit":0,"group":1,"permissions":509,"value":${value}}`;
const snapshot = (entries, comment = '') => ({
  'snapshot.json': `{"format":"mcx-snapshot","version":1,"parameters":[${comment}\n${entries}]}`,
});
const parameters = (count, rest = '"Type":"double","Value":1.5') => ({
  'user/parameters.json': `{"Children":[${many(count, (index) => `{"Name":"p${index}",${rest}}`)}]}`,
});
const link = (from, to, index = '') =>
  `{"Source":{"Path":"root/UserParameters/${from}"${index}},"Destination":{"Path":"root/UserParameters/${to}"${index}}}`;
const linking = (links) => `{"Groups":[{"Links":[${links}]}]}`;
const definition = (on) => ({ 'definition.json': `{"initial":"A","states":{"A":{"on":{${on}}}}}` });

describe('large files on a heap of 512 MiB', () => {
  const loading = {
    'a snapshot with a comment': [
      140_000,
      (count) =>
        snapshot(
          many(count, (i) => entry(i, 1.5)),
          '// €',
        ),
    ],
    'a full snapshot with a comment': [
      499_000,
      (count) =>
        snapshot(
          many(count, (i) => entry(i, 1.5)),
          '// edited',
        ),
    ],
    'a parameters.json of doubles': [200_000, parameters],
    'a full parameters.json': [499_000, parameters],
    'a linking.json near its limit': [
      1000,
      (count) => ({
        ...parameters(count, '"Type":"double[256]"'),
        'linking.json': linking(many(220_000, (i) => link('p0', `p${1 + (i >> 8)}`, `,"Index":${i & 255}`))),
      }),
    ],
  } as const;
  for (const [name, [count, files]] of Object.entries(loading)) {
    it(`loads ${name}`, () => {
      const { error, warnings, parameters } = load(files(count));
      assert.deepEqual({ error, warnings, parameters }, { error: undefined, warnings: [], parameters: count });
    });
  }

  const tooLarge = /needs a heap of \d+ MiB.*Node has 512 MiB/;
  const refused = {
    'a snapshot with one bad value': [
      /line 140001, column 1, parameters\[139999\]: .*"x"/,
      () => snapshot(many(140_000, (i) => entry(i, i === 139_999 ? '"x"' : 1))),
    ],
    'a snapshot of empty entries': [/"path" is missing/, () => snapshot(many(700_000, () => '{}'))],
    'a snapshot of 40 million objects': [tooLarge, () => snapshot('{},'.repeat(40e6))],
    'a snapshot of 60 million numbers': [tooLarge, () => snapshot('0,'.repeat(60e6))],
    'a snapshot of blank lines and a mistake': [/line 120000002, column 1/, () => snapshot(`${'\n'.repeat(120e6)}?`)],
    'a parameters.json of wrong types': [/Did you mean "double"/, () => parameters(400_000, '"Type":"dubble"')],
    'a parameters.json at its limit': [tooLarge, () => parameters(1_800_000, '"Type":"double"')],
    'a parameters.json of too many': [/at most 500000 parameters/, () => parameters(600_000, '"Type":"double"')],
    'a linking.json of numbers': [/must be an object/, () => ({ 'linking.json': linking('0,'.repeat(8e6)) })],
    'link files that are too much together': [
      /with the files before it/,
      () => {
        const text = linking(many(100_000, () => link('a', 'b')));
        return Object.fromEntries([1, 2, 3, 4, 5, 6].map((number) => [`linking/${number}.link.json`, text]));
      },
    ],
    'a config.json of wrong servers': [
      /must be an object/,
      () => ({ 'config.json': `{"Server":{${many(80_000, (i) => `"s${i}":1`)}}}` }),
    ],
    'a definition of wrong types': [/must be text/, () => definition(`"go":[${'0,'.repeat(MIB / 2 - 100)}]`)],
    'a definition of empty names': [/cannot be empty/, () => definition(`"go":[${'"",'.repeat(340_000)}]`)],
    'a definition of wrong actions': [
      /must be an object/,
      () => definition(`"go":{"do":[${'0,'.repeat(MIB / 2 - 100)}]}`),
    ],
  } as const;
  for (const [name, [cause, files]] of Object.entries(refused))
    it(`refuses ${name}, with the cause`, () => assert.match(load(files()).error, cause));

  it('skips 240,000 links with missing sources', () => {
    const links = many(240_000, (i) => link(`q${i}`, 'p0'));
    assert.match(load({ ...parameters(1000), 'linking.json': linking(links) }).warnings.at(-1), /^240000 rules were/);
  });

  it('starts beside stored values that do not fit, or are too many', () => {
    const stored = (count) => ({
      'state/control.json': `{"format":"mcx-values","version":1,"values":{${many(count, (i) => `"root/UserParameters/p${i}":{"type":"string","value":"x"}`)}}}`,
    });
    const { warnings } = load({ ...parameters(200_000, '"Type":"double,parameter"'), ...stored(200_000) });
    assert.deepEqual([warnings.length, warnings.at(-1).split(' ')[0]], [21, '200000']);
    assert.match(load(stored(1_500_000)).warnings[0], tooLarge);
  });

  const growing = {
    'links with missing sources': (count) => ({
      ...parameters(count),
      'linking.json': linking(many(count, (i) => link(`q${i}`, `p${i}`))),
    }),
    'links to the elements of one array': (count) => ({
      ...parameters(2, '"Type":"double[131072]"'),
      'linking.json': linking(many(count * 2, (i) => link('p0', 'p1', `,"Index":${i}`))),
    }),
    'wrong targets in a definition': (count) => definition(many(count, (i) => `"e${i}":"B${i}"`)),
  };
  for (const [name, files] of Object.entries(growing)) {
    it(`takes far less than a hundred times the work for ten times the ${name}`, () => {
      const [small, large] = [4000, 40_000].map((count) => load(files(count)).cpuMs);
      assert.ok(large < small * 25, `${small} ms, then ${large} ms`);
    });
  }
});
