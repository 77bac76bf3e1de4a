import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { copyFileSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { linkPackageInto, nodeRedMain, projectRoot } from './user-folder';

// Runs Node-RED on loopback in a user folder of its own. Further arguments, such as --port, go to Node-RED.
const userDir = join(projectRoot, '.demo');
const settingsFile = join(userDir, 'settings.js');
const flowsFile = join(userDir, 'flows.json');

linkPackageInto(userDir);
if (!existsSync(flowsFile)) copyFileSync(join(projectRoot, 'examples', '01 First steps.json'), flowsFile);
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
