import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { afterTest } from './cleanup';
import { eventually } from './manual-clock';

export const root = join(__dirname, '../..');
export const mcxSim = join(root, 'dist/src/cli/main.js');

/** A child process that is killed after the test, with all that it has printed. */
export function launch(command, args, options = {}) {
  const child = spawn(command, args, { stdio: ['pipe', 'pipe', 'pipe'], ...options });
  const running = {
    child,
    output: '',
    exited: once(child, 'close').then(([code]) => code),
    async printed(pattern, limitMs = 30_000) {
      await eventually(() => pattern.test(running.output) || child.exitCode !== null, limitMs).catch(() => undefined);
      const match = pattern.exec(running.output);
      if (!match) throw new Error(`${command} never printed ${pattern}:\n${running.output}`);
      return match;
    },
    stop(signal = 'SIGKILL') {
      child.kill(signal);
      return running.exited;
    },
  };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (running.output += data));
  afterTest(() => running.stop());
  return running;
}

export async function launchSimulator(...args) {
  const listen = args.includes('--listen') ? [] : ['--listen', 'ws://127.0.0.1:0:0'];
  const running = launch(process.execPath, [mcxSim, ...listen, ...args]);
  const [, url] = await running.printed(/^listening (\S+)\n/m);
  return Object.assign(running, { url });
}
