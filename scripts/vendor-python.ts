import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from './user-folder';

const PACKAGES = ['motorcortex-python', 'motorcortex-python-tools==1.4.5', 'motorcortex-robot-control-python==3.2.1'];

let interpreter: string | undefined;

/** The Python of a virtual environment that holds the newest `motorcortex-python`, and the vendor's tools on it. */
export function python(): string {
  if (interpreter !== undefined) return interpreter;
  const folder = join(projectRoot, '.cache', 'venv');
  const path = join(folder, 'bin', 'python');
  if (!existsSync(path)) execFileSync('python3', ['-m', 'venv', folder], { stdio: 'inherit' });
  const install = ['install', '--quiet', '--disable-pip-version-check', '--upgrade', ...PACKAGES];
  execFileSync(path, ['-m', 'pip', ...install], { stdio: 'inherit' });
  return (interpreter = path);
}
