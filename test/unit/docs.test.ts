import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readSetup } from '../../src/config/setup';
import { readDefinition } from '../../src/fsm/definition/read';
import { Status } from '../../src/protocol/enums';
import { linkPackageInto } from '../../scripts/user-folder';
import { startController } from '../support/controller';
import { clock, node, simulated, startFlow } from '../support/flow';
import { folderWith } from '../support/packages';
import { launch, root } from '../support/processes';

const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(join(root, page), 'utf8');

const proseOf = (page) => textOf(page).replace(/^```[^]*?^```$/gm, '');

/** As GitHub makes them from headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

/** By the words after the opening fence. */
const runners = {
  /** A program. Its "// prints …" comments are its output. */
  async js(code) {
    const folder = folderWith({ 'sample.mjs': code });
    linkPackageInto(folder);
    const program = launch(process.execPath, ['sample.mjs'], { cwd: folder });
    assert.equal(await program.exited, 0, program.output);
    assert.equal(program.output, [...code.matchAll(/\/\/ prints (.*)/g)].map(([, line]) => `${line}\n`).join(''));
  },
  async 'js iterateOp'(iterateOp) {
    const parameters = [
      { name: 'heater', type: 'bool', value: true },
      { name: 'temperature', value: 20 },
    ];
    const flow = await startFlow([
      ...simulated(),
      node('oven', 'mcx-module', { simulator: 'sim', moduleName: 'Oven', parameters, iterateOp }),
      node('get', 'mcx-get'),
    ]);
    await clock.advance(500);
    assert.ok((await flow.ask('get', { topic: 'root/Oven/temperature' })).payload > 21);
  },
  json: (text) => assert.equal(typeof JSON.parse(text), 'object'),
  'json definition': (text) => assert.deepEqual(readDefinition(text).diagnostics, []),
  'json parameters': async (parameters) =>
    assert.deepEqual((await startController(clock, { setup: readSetup({ parameters }) })).warnings, []),
  async 'json services'(text) {
    const setup = readSetup({ package: folderWith({ 'config.json': {}, 'services/services_config.json': text }) });
    assert.deepEqual([(await startController(clock, { setup })).warnings, setup.services.length], [[], 1]);
  },
  async 'json linking'(linking) {
    const { warnings, simulator } = await startController(clock, { setup: readSetup({ linking }) });
    assert.deepEqual([warnings, [...simulator.store.all()].some(({ info }) => info.flags === 1)], [[], true]);
  },
  /** Its npm scripts exist. The install suite and CI run them. */
  sh(commands) {
    const { scripts } = JSON.parse(textOf('package.json'));
    for (const [, name] of commands.matchAll(/npm run ([\w:]+)/g)) assert.ok(scripts[name], name);
  },
};

describe('the docs', () => {
  for (const page of pages) {
    for (const [index, [, kind, code]] of [...textOf(page).matchAll(/^```(.+)\n([^]*?)^```$/gm)].entries()) {
      // The interop suite runs the Python.
      if (!['text', 'mermaid', 'python'].includes(kind))
        it(`${page}: sample ${index + 1} (${kind}) works`, () => runners[kind](code));
    }
  }

  it('link only to files that exist', () => {
    for (const page of pages) {
      for (const [, target] of textOf(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g))
        assert.ok(existsSync(join(root, dirname(page), target)), `${page}: ${target}`);
    }
  });

  it('link only to headings that exist', () => {
    const links = pages.flatMap((page) =>
      [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)#([^)]+)\)/g)].map(([, file, anchor]) => ({
        page,
        target: file ? join(dirname(page), file) : page,
        anchor,
      })),
    );
    assert.ok(links.length > 0);
    assert.deepEqual(
      links.filter(({ target, anchor }) => !anchorsOf(target).includes(anchor)),
      [],
    );
  });

  it('explain every error code', () => {
    const ownCodes = [...textOf('src/protocol/errors.ts').matchAll(/^ {2}\| '(\w+)'/gm)].map(([, code]) => code);
    assert.ok(ownCodes.includes('BUSY'));
    const explained = textOf('docs/troubleshooting.md')
      .match(/^\|[^|]+/gm)
      .join();
    const codes = [...ownCodes, ...Object.keys(Status).filter((name) => name !== 'OK')];
    assert.deepEqual(
      codes.filter((code) => !explained.includes(`\`${code}\``)),
      [],
    );
  });
});
