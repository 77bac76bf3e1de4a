import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from './user-folder';

/** The Node-RED packages that examples use. Only one that builds a native part may run its install scripts. */
export const THIRD_PARTY = {
  '@flowfuse/node-red-dashboard': { version: '1.31.0', native: false },
  'node-red-contrib-influxdb': { version: '0.7.0', native: false },
  'node-red-node-sqlite': { version: '1.1.1', native: true },
};

export type ThirdPartyName = keyof typeof THIRD_PARTY;

/** Where the headers of Node and SQLite are at hand, compiling takes under a minute and needs only the registry. */
function localBuild(): NodeJS.ProcessEnv {
  const nodeFolder = join(process.execPath, '..', '..');
  if (![join(nodeFolder, 'include/node/node.h'), '/usr/include/sqlite3.h'].every(existsSync)) return {};
  return { npm_config_build_from_source: 'true', npm_config_nodedir: nodeFolder, npm_config_sqlite: '/usr' };
}

/** Installs a package under .cache, once, and gives its folder. Throws if npm fails. */
export function installThirdParty(name: ThirdPartyName, timeoutMs?: number): string {
  const { version, native } = THIRD_PARTY[name];
  const cache = join(projectRoot, '.cache', 'nodes');
  const home = join(cache, `${name.replace('/', '-')}@${version}`);
  if (!existsSync(home)) {
    mkdirSync(cache, { recursive: true });
    // Renamed when whole, so that a broken-off or simultaneous install is never used.
    const staging = mkdtempSync(join(cache, 'installing-'));
    try {
      writeFileSync(
        join(staging, 'package.json'),
        JSON.stringify({ private: true, dependencies: { [name]: version } }),
      );
      execSync(`npm install --loglevel=error --no-audit --no-fund --ignore-scripts=${String(!native)}`, {
        cwd: staging,
        stdio: 'inherit',
        timeout: timeoutMs,
        env: { ...process.env, ...(native && localBuild()) },
      });
      if (!existsSync(home)) renameSync(staging, home);
    } finally {
      rmSync(staging, { recursive: true, force: true });
    }
  }
  return join(home, 'node_modules', name);
}
