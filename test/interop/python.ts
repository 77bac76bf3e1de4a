import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { freePorts } from '../support/controller';
import { launch, root } from '../support/processes';

let interpreter: string | undefined;

/** The Python of a virtual environment that holds the newest `motorcortex-python`. */
export function python() {
  if (interpreter) return interpreter;
  const folder = join(root, '.cache', 'venv');
  const path = join(folder, 'bin', 'python');
  if (!existsSync(path)) execFileSync('python3', ['-m', 'venv', folder], { stdio: 'inherit' });
  const install = ['install', '--quiet', '--disable-pip-version-check', '--upgrade', 'motorcortex-python'];
  execFileSync(path, ['-m', 'pip', ...install], { stdio: 'inherit' });
  return (interpreter = path);
}

export async function launchNngController(args = [], ports = undefined) {
  ports ??= await freePorts(2);
  const running = launch(python(), [join(__dirname, 'controller.py'), ...ports.map(String), ...args]);
  await running.printed(/listening/);
  return Object.assign(running, {
    ports,
    url: `${args.includes('--cert') ? 'wss' : 'ws'}://127.0.0.1:${ports.join(':')}`,
  });
}
