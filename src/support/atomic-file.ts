import { mkdir, open, rename } from 'node:fs/promises';
import { join } from 'node:path';

/** A kill at any moment leaves the old file or the new one: the name changes hands only once the bytes are on disk. */
export async function writeAtomically(folder: string, name: string, content: string | Buffer): Promise<void> {
  await mkdir(folder, { recursive: true });
  const temporary = join(folder, `${name}.tmp`);
  const file = await open(temporary, 'w');
  try {
    await file.writeFile(content);
    await file.sync();
  } finally {
    await file.close();
  }
  await rename(temporary, join(folder, name));
}
