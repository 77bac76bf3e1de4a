import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { toJSONSchema } from 'zod';
import { definitionSchema } from '../src/fsm/definition/schema';

process.chdir(join(__dirname, '..'));

/** Each node's form or help, wrapped as Node-RED wants it. */
function templates(file: string, attribute: string): string {
  return readdirSync('nodes')
    .filter((name) => existsSync(join('nodes', name, file)))
    .map(
      (name) =>
        `<script type="text/html" ${attribute}="mcx-${name}">\n${readFileSync(join('nodes', name, file), 'utf8')}</script>\n`,
    )
    .join('');
}

/** The strings of all folders, as the one catalogue that Node-RED wants. Each group is in one folder. */
function catalogue(): Record<string, unknown> {
  const groups = readdirSync('nodes')
    .map((name) => join('nodes', name, 'strings.json'))
    .filter(existsSync)
    .flatMap((path) => Object.entries(JSON.parse(readFileSync(path, 'utf8')) as Record<string, unknown>));
  const all = Object.fromEntries(groups);
  if (Object.keys(all).length < groups.length) throw new Error('Two strings.json files have a group of the same name.');
  return all;
}

/** The notices that the bundled packages ask to have passed on. */
function licensesOf(inputs: string[]): string {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const noticeIn = (folder: string): string =>
    readFileSync(join(folder, readdirSync(folder).find((name) => /^licen[cs]e/i.test(name)) ?? 'LICENSE'), 'utf8');
  return [...folders].map((folder) => `${folder.replace(/^.*node_modules\//, '')}\n\n${noticeIn(folder)}`).join('\n\n');
}

/** Inline, so that the editor loads nothing from elsewhere and needs no further route. */
function editorBundle(): string {
  const { outputFiles, metafile } = buildSync({
    metafile: true,
    entryPoints: ['nodes/editor.ts'],
    bundle: true,
    minify: true,
    target: 'es2022',
    outdir: 'dist',
    write: false,
  });
  writeFileSync('dist/editor-licenses.txt', licensesOf(Object.keys(metafile.inputs)));
  return outputFiles
    .map(({ path, text }) => (path.endsWith('.css') ? `<style>${text}</style>\n` : `<script>${text}</script>\n`))
    .join('');
}

rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), '-p', 'tsconfig.build.json'], {
  stdio: 'inherit',
});
chmodSync('dist/src/cli/main.js', 0o755);
cpSync('proto', 'dist/proto', { recursive: true });
cpSync('icons', 'dist/nodes/icons', { recursive: true });
mkdirSync('dist/nodes/locales/en-US', { recursive: true });
writeFileSync('dist/nodes/locales/en-US/index.json', JSON.stringify(catalogue()));
writeFileSync('dist/nodes/index.html', templates('form.html', 'data-template-name') + editorBundle());
writeFileSync('dist/nodes/locales/en-US/index.html', templates('help.html', 'data-help-name'));
writeFileSync('dist/fsm.schema.json', `${JSON.stringify(toJSONSchema(definitionSchema), null, 2)}\n`);
