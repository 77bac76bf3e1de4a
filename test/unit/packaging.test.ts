import assert from 'node:assert/strict';
import { execSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import catalogue from '../../dist/nodes/locales/en-US/index.json';
import manifest from '../../package.json';
import { scratchFolder } from '../support/cleanup';
import { root } from '../support/processes';

const read = (...path) => readFileSync(join(root, ...path), 'utf8');
const nodeNames = readdirSync(join(root, 'nodes')).filter((name) =>
  existsSync(join(root, 'nodes', name, 'runtime.ts')),
);
const examples = readdirSync(join(root, 'examples')).map((name) => JSON.parse(read('examples', name)));

describe('the package', () => {
  it("keeps Node-RED's packaging rules", () => {
    assert.ok(manifest.keywords.includes('node-red') && manifest['node-red'].version && manifest.engines.node);
    assert.ok(Object.keys(manifest.dependencies).length <= 6);
    assert.doesNotMatch(read('package-lock.json'), /"resolved"/);
  });

  it("holds the manual's pages, and none of its pictures", () => {
    // On a copy with no scripts, since packing the checkout would build it.
    const cwd = scratchFolder();
    const { name, version, files } = manifest;
    cpSync(join(root, 'docs'), join(cwd, 'docs'), { recursive: true });
    writeFileSync(join(cwd, 'package.json'), JSON.stringify({ name, version, files }));
    const [packed] = JSON.parse(execSync('npm pack --dry-run --json --offline', { cwd, encoding: 'utf8' }));
    const pages = readdirSync(join(root, 'docs')).filter((page) => page.endsWith('.md'));
    assert.deepEqual(
      packed.files.map(({ path }) => path).sort(),
      [...pages.map((page) => `docs/${page}`), 'package.json'].sort(),
    );
  });

  it('has for each of its nodes an example, help in the standard form, and an icon unless it is a config node', () => {
    assert.equal(nodeNames.length, read('nodes', 'editor.ts').match(/^import '\.\/(?!sidebar)\w+\/editor';/gm).length);
    for (const name of nodeNames) {
      const isConfig = ['connection', 'simulator'].includes(name);
      const headings = [...read('nodes', name, 'help.html').matchAll(/<h3>(\w+)/g)].map(([, heading]) => heading);
      assert.ok(
        examples.flat().some(({ type }) => type === `mcx-${name}`),
        name,
      );
      assert.deepEqual(headings, isConfig ? ['Details'] : ['Inputs', 'Outputs', 'Details'], name);
      assert.equal(existsSync(join(root, 'dist/nodes/icons', `mcx-${name}.svg`)), !isConfig, name);
    }
  });

  it('has examples that say what to try, and run on the simulator', () => {
    for (const nodes of examples) {
      assert.ok(nodes.some(({ type, info }) => type === 'comment' && info));
      for (const { url, simulator } of nodes.filter(({ type }) => type === 'mcx-connection'))
        assert.ok(!url && simulator);
    }
  });

  it('has every string that the editor names in its catalogue', () => {
    const sources = readdirSync(join(root, 'nodes'), { recursive: true }).filter((path) =>
      /editor.*\.ts$|form\.html$/.test(path),
    );
    const keys = sources.flatMap((path) => [
      ...read('nodes', path).matchAll(/(?:\bt\(\s*'|data-i18n="(?:\[\w+\])?)(\w+(?:\.\w+)+)/g),
    ]);
    assert.ok(keys.length > 150);
    for (const [, key] of keys)
      assert.equal(typeof key.split('.').reduce((group, name) => group?.[name], catalogue), 'string', key);
  });
});
