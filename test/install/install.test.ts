import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { afterTest, scratchFolder } from '../support/cleanup';
import { freePorts } from '../support/controller';
import { connectionNode, node, simulated } from '../support/flow-nodes';
import { hosts } from '../support/hosts';
import { eventually } from '../support/manual-clock';
import { launchFlow } from '../support/node-red-process';
import { launch, root } from '../support/processes';
import { WebSocket } from 'ws';

const NAME = 'node-red-contrib-motorcortex';
const INSTALLED = ['fastest-levenshtein', 'jsep', 'jsonc-parser', 'long', NAME, 'protobufjs', 'ws', 'zod'];

// Without what `npm run` adds, which would lead npm back to this checkout.
const plainEnvironment = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/.test(name)),
);
const run = (cwd, command, args, env = plainEnvironment) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

// These install what is committed, not the working tree.
describe('installing', () => {
  let clone, tarball;
  before(() => {
    clone = scratchFolder({ keep: true });
    run(clone, 'git', ['clone', '--quiet', root, '.']);
    run(clone, 'npm', ['install', '--silent']);
    tarball = join(clone, run(clone, 'npm', ['pack', '--silent']).trim().split('\n').at(-1));
  });

  it('gives live values and the panel from `npm install && npm start` in a fresh clone', async () => {
    const [port] = await freePorts(1);
    const started = launch('npm', ['start'], { cwd: clone, env: { ...plainEnvironment, PORT: port }, detached: true });
    afterTest(() => process.kill(-started.child.pid, 'SIGKILL'));
    await started.printed(/Server now running at http:\/\/127\.0\.0\.1/, 120_000);
    await started.printed(/Started flows/);
    assert.match(await (await fetch(`http://127.0.0.1:${port}/dashboard/panel`)).text(), /id="app"/);
    const shown = new Set();
    const editor = new WebSocket(`ws://127.0.0.1:${port}/comms`).on('error', () => undefined);
    editor.on('open', () => editor.send(JSON.stringify({ subscribe: 'debug' })));
    editor.on('message', (batch) =>
      JSON.parse(batch).forEach(({ topic, data }) => topic === 'debug' && shown.add(Number(data.msg))),
    );
    await eventually(() => [...shown].filter(Number.isFinite).length >= 3);
    editor.terminate();
  });

  for (const [host, commandOf] of Object.entries(hosts)) {
    for (const source of ['a tarball', 'a git URL']) {
      it(`works in a clean user folder of ${host}, from ${source}`, async () => {
        const command = commandOf();
        const env = { ...plainEnvironment, PATH: dirname(command[0]) + delimiter + process.env.PATH };
        const userDir = scratchFolder();
        writeFileSync(join(userDir, 'package.json'), '{ "name": "node-red-project", "private": true }');
        run(userDir, 'npm', ['install', '--silent', source === 'a tarball' ? tarball : `git+file://${clone}`], env);
        const modules = join(userDir, 'node_modules');
        assert.deepEqual(
          readdirSync(modules)
            .filter((name) => !name.startsWith('.'))
            .sort(),
          INSTALLED,
        );
        assert.deepEqual(
          readdirSync(modules, { recursive: true }).filter((path) => /\.(node|gyp)$/.test(path)),
          [],
        );
        assert.ok(!existsSync(join(modules, NAME, 'node_modules')));

        const simulator = launch(join(modules, '.bin', 'mcx-sim'), ['--listen', 'ws://127.0.0.1:0:0'], { env });
        const [, url] = await simulator.printed(/^listening (\S+)\n/m);
        const path = 'root/Control/dummyInt32';
        const flow = await launchFlow(
          [
            ...simulated(),
            connectionNode({ id: 'remote-connection', url }),
            node('machine', 'mcx-machine'),
            node('set', 'mcx-set', { connection: 'remote-connection', path }),
            node('sub', 'mcx-subscribe', { connection: 'remote-connection', paths: [path], mode: 'changes' }),
          ],
          { userDir, command, link: false },
        );
        assert.match(flow.nodeRed.output, host.endsWith('5') ? /version: v5\.[^]*version: v24\./ : /version: v4\.1\./);
        for (const [id, message] of [
          ['set', { payload: 7 }],
          ['machine', { topic: 'engage' }],
        ])
          assert.equal((await flow.ask(id, message)).error, undefined);
        await eventually(() => flow.payloads('sub').includes(7));
        const offered = await (await fetch(`${flow.nodeRed.url}/library/examples/flows/${NAME}`)).json();
        assert.equal(offered.length, readdirSync(join(root, 'examples')).length);

        writeFileSync(
          join(userDir, 'program.mts'),
          `import { connect, type Controller } from '${NAME}';
          const controller: Controller = await connect('${url}');
          // @ts-expect-error The types are real.
          const wrong: boolean = controller.status;
          console.log(await controller.get('${path}'));
          await controller.close();`,
        );
        const types = ['--typeRoots', join(root, 'node_modules/@types'), '--types', 'node'];
        run(userDir, process.execPath, [
          require.resolve('typescript/bin/tsc'),
          '--strict',
          '--module',
          'node16',
          '--target',
          'es2022',
          ...types,
          'program.mts',
        ]);
        assert.equal(run(userDir, command[0], ['program.mjs']), '7\n');
      });
    }
  }
});
