import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { linkPackageInto, nodeRedMain, projectRoot } from '../scripts/user-folder';
import { python } from '../scripts/vendor-python';
import type { Result } from './job';

const LIMIT_MS = 180_000;
export const benchFolder = join(projectRoot, '.cache', 'bench');

export interface Running {
  printed(pattern: RegExp): Promise<string>;
  stop(): Promise<void>;
}

const children = new Set<ChildProcess>();
process.on('exit', () => children.forEach((child) => child.kill('SIGKILL')));

export function start([command = '', ...args]: string[]): Running {
  const child = spawn(command, args, {
    stdio: ['ignore', 'pipe', 'pipe'],
    env: { ...process.env, TMPDIR: benchFolder },
  });
  const closed = once(child, 'close');
  let output = '';
  children.add(child);
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data: Buffer) => (output += data.toString()));
  return {
    async printed(pattern) {
      for (const end = Date.now() + LIMIT_MS; Date.now() < end;) {
        const ended = child.stdout.readableEnded;
        const match = pattern.exec(output);
        if (match) return match[1] ?? '';
        if (ended) break;
        await new Promise((resolve) => setTimeout(resolve, 100));
      }
      throw new Error(`${command} never printed ${pattern.source}:\n${output.slice(-2000)}`);
    },
    async stop() {
      child.kill('SIGKILL');
      children.delete(child);
      await closed;
    },
  };
}

export async function resultOf(running: Running): Promise<Result> {
  return JSON.parse(await running.printed(/^result (.*)\n/m).finally(() => running.stop())) as Result;
}

async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Each contender gets a fresh controller on real NNG, with no groups left by another. */
export async function withController<T>(
  doubles: number,
  use: (url: string, controller: Running) => Promise<T>,
  wrapper: string[] = [],
  flags: string[] = [],
): Promise<T> {
  const ports = (await freePorts(2)).map(String);
  const controller = start([
    ...wrapper,
    python(),
    join(projectRoot, 'test/interop/controller.py'),
    ...ports,
    '--doubles',
    String(doubles),
    '--refuse-unknown',
    ...flags,
  ]);
  await controller.printed(/listening/);
  return use(`ws://127.0.0.1:${ports.join(':')}`, controller).finally(() => controller.stop());
}

/** Compiles a contender beforehand, so that no loader runs in its process. Its imports from src/ are the built ones. */
export function compiled(name: string, outfile = join(benchFolder, `${name}.js`)): string {
  const { outputFiles } = buildSync({
    entryPoints: [join(__dirname, 'contenders', `${name}.ts`)],
    bundle: true,
    platform: 'node',
    packages: 'external',
    external: ['../../src/*'],
    write: false,
  });
  mkdirSync(benchFolder, { recursive: true });
  writeFileSync(outfile, outputFiles[0]?.text.replaceAll('"../../src/', `"${projectRoot}/dist/src/`) ?? '');
  return outfile;
}

/** Node-RED's own launcher, with the built package and the sink node. `wrapper` goes before the command. */
export async function startNodeRed(nodes: object[], wrapper: string[] = []): Promise<Running & { url: string }> {
  const userDir = join(benchFolder, 'node-red');
  const [port = 0] = await freePorts(1);
  rmSync(userDir, { recursive: true, force: true });
  mkdirSync(join(userDir, 'nodes'), { recursive: true });
  linkPackageInto(userDir);
  compiled('sink-node', join(userDir, 'nodes', 'sink.js'));
  const settings = {
    uiHost: '127.0.0.1',
    uiPort: port,
    flowFile: 'flows.json',
    credentialSecret: false,
    telemetry: { enabled: false },
  };
  writeFileSync(join(userDir, 'package.json'), '{}');
  writeFileSync(
    join(userDir, 'nodes', 'sink.html'),
    ['sink', 'bare', 'waiting'].map((name) => `<script data-template-name="bench-${name}"></script>`).join(''),
  );
  writeFileSync(join(userDir, 'settings.js'), `module.exports = ${JSON.stringify(settings)};`);
  writeFileSync(join(userDir, 'flows.json'), JSON.stringify([{ id: 'tab', type: 'tab' }, ...nodes]));
  return {
    ...start([...wrapper, process.execPath, nodeRedMain, '--userDir', userDir]),
    url: `http://127.0.0.1:${port}`,
  };
}
