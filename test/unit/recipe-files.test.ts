import assert from 'node:assert/strict';
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RecipeFolder } from '../../src/control/recipe/folder';
import { formatRecipe } from '../../src/control/recipe/format';
import { Line } from '../../src/control/recipe/line';
import { fileNameOf, recipeName } from '../../src/control/recipe/names';
import { bytesOfEntry } from '../../src/control/recipe/values';
import { infoFromSpec } from '../../src/protocol/parameter-spec';
import { scratchFolder } from '../support/cleanup';

const recipe = (name, value) => ({ name, values: new Map([['root/a', { type: 'STRING[9]', value }]]) });
const open = (path = scratchFolder()) => ({ path, folder: new RecipeFolder(path) });

describe('recipe files', () => {
  it('give any name its own file in the folder, on any file system', async () => {
    const { path, folder } = open();
    const long = 'x'.repeat(5000);
    const names = ['../x', '..', 'con', 'CON', 'a/b', 'a\\b', 'a', 'A', 'a.', '瓶', '\0', '\ud800', long, `${long}y`];
    for (const name of names) await folder.write(recipe(name, name));
    for (const name of names) assert.deepEqual(await folder.read(name), recipe(name, name));
    assert.deepEqual((await folder.list(assert.fail)).sort(), names.sort());
    for (const file of readdirSync(path)) assert.match(file, /^(?!con\.)[a-z0-9+-]{1,80}\.json$/);
  });

  it('keep their file names from release to release', () => {
    assert.deepEqual(['jar-500', 'Small jars'].map(fileNameOf), ['jar-500.json', 'small-jars+f877d8ba2a17.json']);
  });

  it('take a number or either Unicode form for a name, and nothing blank', () => {
    assert.deepEqual([4711, 'e\u0301'].map(recipeName), ['4711', '\u00e9']);
    for (const name of [undefined, ' ', {}, NaN]) assert.throws(() => recipeName(name), { code: 'INVALID_VALUE' });
  });

  it('keep the one before, also after the same is saved twice, and what is deleted', async () => {
    const { path, folder } = open();
    const previous = () => readFileSync(join(path, 'previous/p.json'), 'utf8');
    await Promise.all(['old', 'new', 'new'].map((value) => new RecipeFolder(path).write(recipe('p', value))));
    assert.equal(previous(), formatRecipe(recipe('p', 'old')));
    await assert.rejects(folder.write(recipe('p', 'x'.repeat(2 ** 23))), /over 8 MiB/);
    await folder.delete('p');
    assert.deepEqual([previous(), await folder.list(assert.fail)], [formatRecipe(recipe('p', 'new')), []]);
  });

  it('list a copy under its plain name, and tell of one that no name leads to', async () => {
    const { path, folder } = open();
    await folder.write(recipe('p', ''));
    for (const copy of ['q.json', 'p - Copy.json']) copyFileSync(join(path, 'p.json'), join(path, copy));
    const warnings = [];
    assert.deepEqual(await folder.list((text) => warnings.push(text)), ['p', 'q']);
    assert.match(warnings.join(), /Rename "p - Copy.json"/);
  });

  it('are read as editors save them, and refused where their meaning is in doubt', async () => {
    const { path, folder } = open();
    const text = formatRecipe(recipe('p', 'é'));
    const read = (content) => (writeFileSync(join(path, 'p.json'), content), folder.read('p'));
    for (const content of [`\uFEFF// note\n${text}`.replaceAll('\n', '\r\n'), Buffer.from(text, 'utf16le')])
      assert.deepEqual(await read(content), recipe('p', 'é'));
    for (const [content, message] of [
      [Buffer.from(text, 'latin1'), /not UTF-8/],
      [text.replace('"version": 1', '"version": 2'), /version 2.*Update/],
      [text.replace('    "root', '<<<<<<< HEAD\n    "root'), /line 6/],
      [text.replace(/.*root.*/, '$&,$&'), /stands twice/],
      [text.replace('"value"', '"valeu"'), /must have a "type" and a "value"/],
      ['[]', /not a recipe/],
    ])
      await assert.rejects(read(content), { code: 'INVALID_DEFINITION', message });
  });

  it('must give all of an array', () => {
    const target = { key: 'root/a', info: infoFromSpec('root/a', { length: 2 }) };
    for (const value of [1, [1], [1, 2, 3], [1, null], { base64: 'AAAA' }, { base64: `?${'A'.repeat(22)}` }])
      assert.throws(() => bytesOfEntry(target, { type: 'DOUBLE[2]', value }), { code: 'INVALID_VALUE' });
  });

  it('have at most 100 jobs waiting', async () => {
    const line = new Line();
    const results = await Promise.allSettled(Array.from({ length: 101 }, () => line.run(() => 1)));
    assert.deepEqual([results[99].value, results[100].reason.code, await line.run(() => 2)], [1, 'BUSY', 2]);
  });
});
