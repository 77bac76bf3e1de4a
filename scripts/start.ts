import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installThirdParty } from './third-party';
import { linkPackageInto, nodeRedMain, projectRoot } from './user-folder';

// Runs Node-RED on loopback in a user folder of its own. Further arguments, such as --port, go to Node-RED.
const userDir = join(projectRoot, '.demo');
const settingsFile = join(userDir, 'settings.js');
const flowsFile = join(userDir, 'flows.json');

const DASHBOARD = '@flowfuse/node-red-dashboard';
const INSTALL_LIMIT_MS = 90_000;

function offerDashboard(): boolean {
  try {
    linkPackageInto(userDir, DASHBOARD, installThirdParty(DASHBOARD, INSTALL_LIMIT_MS));
    return true;
  } catch {
    console.warn(`${DASHBOARD} could not be installed, so the demo has no operator panel.`);
    return false;
  }
}

function readExample(name: string): unknown[] {
  return JSON.parse(readFileSync(join(projectRoot, 'examples', `${name}.json`), 'utf8')) as unknown[];
}

linkPackageInto(userDir);
const hasDashboard = offerDashboard();
if (!existsSync(flowsFile)) {
  const examples = ['01 First steps', ...(hasDashboard ? ['10 Operator panel'] : [])];
  writeFileSync(flowsFile, JSON.stringify(examples.flatMap(readExample), null, 2));
}
const runsOwnFlows = process.argv.slice(2).some((argument) => argument.endsWith('.json'));
if (hasDashboard && !runsOwnFlows) {
  console.log('The example "Operator panel" shows at /dashboard/panel, under the address below.');
}
if (!existsSync(settingsFile)) {
  const settings = {
    uiHost: '127.0.0.1',
    flowFile: 'flows.json',
    credentialSecret: randomUUID(),
    telemetry: { enabled: false, updateNotification: false },
    editorTheme: { tours: false },
  };
  writeFileSync(
    settingsFile,
    `module.exports = { ...${JSON.stringify(settings, null, 2)}, uiPort: process.env.PORT || 1880 };\n`,
  );
}

const nodeRed = spawn(
  process.execPath,
  [nodeRedMain, '--userDir', userDir, '--settings', settingsFile, ...process.argv.slice(2)],
  {
    stdio: 'inherit',
  },
);
for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => nodeRed.kill(signal));
nodeRed.on('exit', (code) => process.exit(code ?? 0));
