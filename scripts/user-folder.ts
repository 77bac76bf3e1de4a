import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';

export const projectRoot = join(__dirname, '..');
export const nodeRedMain = require.resolve('node-red/red.js');

/** Makes this checkout an installed package of a Node-RED user folder. */
export function linkPackageInto(userDir: string): void {
  const link = join(userDir, 'node_modules', 'node-red-contrib-motorcortex');
  mkdirSync(join(userDir, 'node_modules'), { recursive: true });
  rmSync(link, { force: true });
  symlinkSync(projectRoot, link, 'junction');
}
