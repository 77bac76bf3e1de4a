import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { nodeRedMain } from '../../scripts/user-folder';
import { root } from './processes';

/** Node 24 and Node-RED 5 from the registry, in a folder of their own. */
function newestHost() {
  const folder = join(root, '.cache', 'node-red-5');
  const binaries = `node-${process.platform}-${process.arch}`.replace('darwin-arm64', 'bin-darwin-arm64');
  const command = [join(folder, 'node_modules', binaries, 'bin/node'), join(folder, 'node_modules/node-red/red.js')];
  if (command.every(existsSync)) return command;
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  execFileSync('npm', ['install', '--silent', '--ignore-scripts', `${binaries}@24`, 'node-red@5'], {
    cwd: folder,
    stdio: 'inherit',
  });
  return command;
}

/** Each gives the command that starts that Node-RED. */
export const hosts = {
  'Node-RED 4': () => [process.execPath, nodeRedMain],
  'Node-RED 5': newestHost,
};
