import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratchFolder } from './cleanup';

export const samplePackage = join(__dirname, '../fixtures/package');

/** A scratch folder with the given files, on top of a copy of `base`. Objects are written as JSON. */
export function folderWith(files, base = undefined) {
  const folder = scratchFolder();
  if (base) cpSync(base, folder, { recursive: true });
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(
      join(folder, name),
      typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content, null, 1),
    );
  }
  return folder;
}

export const link = (from, to, extra = {}) => {
  const end = (each) =>
    typeof each === 'string' ? { Path: `root/Plant/${each}` } : { ...each, Path: `root/Plant/${each.Path}` };
  return { Source: end(from), Destination: end(to), ...extra };
};
export const force = (Index) => ({ Path: 'root/Plant/guard', Index, Value: 7, Force: true });

export const rulesText = (...groups) =>
  JSON.stringify({ Groups: groups.map((group) => (Array.isArray(group) ? { Links: group } : group)) });
