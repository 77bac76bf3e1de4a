import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const projectRoot = join(__dirname, '..');
export const nodeRedMain = require.resolve('node-red/red.js');

/** Makes a folder, by default this checkout, an installed package of a Node-RED user folder. */
export function linkPackageInto(userDir: string, name = 'node-red-contrib-motorcortex', folder = projectRoot): void {
  const link = join(userDir, 'node_modules', name);
  mkdirSync(dirname(link), { recursive: true });
  rmSync(link, { force: true });
  symlinkSync(folder, link, 'junction');
}
