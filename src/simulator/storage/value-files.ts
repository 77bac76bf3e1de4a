import { existsSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { mkdir, open, rename } from 'node:fs/promises';
import { join } from 'node:path';
import * as z from 'zod';
import { decodeText } from '../../support/decode-text';
import { messageOf, quote } from '../../support/text';

const FORMAT = 'mcx-values';
const VERSION = 1;

const fileSchema = z.object({
  format: z.literal(FORMAT),
  version: z.literal(VERSION),
  values: z.record(z.string(), z.object({ type: z.string(), value: z.unknown() })),
});

/** By path. */
export type StoredValues = z.infer<typeof fileSchema>['values'];

/** A kill at any moment leaves the old file or the new one: the name changes hands only once the bytes are on disk. */
async function writeAtomically(folder: string, name: string, text: string): Promise<void> {
  await mkdir(folder, { recursive: true });
  const temporary = join(folder, `${name}.tmp`);
  const file = await open(temporary, 'w');
  try {
    await file.writeFile(text);
    await file.sync();
  } finally {
    await file.close();
  }
  await rename(temporary, join(folder, name));
}

/** The files of a state folder. With no folder they are kept in memory, for as long as the simulator lives. */
export class ValueFiles {
  writesUnderWay = 0;
  /** What is not on disk, or not yet. */
  private readonly unwritten = new Map<string, StoredValues>();
  private lastWrite: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly folder: string | undefined,
    private readonly warn: (message: string) => void,
  ) {}

  names(): string[] {
    const onDisk = this.folder !== undefined && existsSync(this.folder) ? readdirSync(this.folder) : [];
    return [...new Set([...onDisk, ...this.unwritten.keys()])];
  }

  /** Undefined when there is no such file. One that cannot be read is kept aside, so that no write can destroy it. */
  read(name: string): StoredValues | undefined {
    const path = join(this.folder ?? '', name);
    if (this.folder === undefined || this.unwritten.has(name) || !existsSync(path)) return this.unwritten.get(name);
    try {
      const parsed = fileSchema.safeParse(JSON.parse(decodeText(readFileSync(path)).text));
      if (parsed.success) return parsed.data.values;
      throw new Error(`it is not a file of values in version ${VERSION}`);
    } catch (error) {
      this.setAside(path, messageOf(error));
      return undefined;
    }
  }

  /** Writes follow each other in order. */
  async write(name: string, values: StoredValues): Promise<void> {
    const { folder } = this;
    this.unwritten.set(name, values);
    if (folder === undefined) return;
    const text = `${JSON.stringify({ format: FORMAT, version: VERSION, values })}\n`;
    const writing = this.lastWrite.then(() => writeAtomically(folder, name, text));
    this.lastWrite = writing.catch(() => undefined);
    this.writesUnderWay++;
    try {
      await writing;
    } finally {
      this.writesUnderWay--;
      if (this.unwritten.get(name) === values) this.unwritten.delete(name);
    }
  }

  async flushed(): Promise<void> {
    await this.lastWrite;
  }

  private setAside(path: string, reason: string): void {
    let number = 1;
    while (existsSync(`${path}.damaged-${number}`)) number++;
    try {
      renameSync(path, `${path}.damaged-${number}`);
      this.warn(
        `The state file ${quote(path)} is damaged (${quote(reason)}). It is kept with the ending .damaged-${number}, and its values are not used.`,
      );
    } catch (error) {
      this.warn(
        `The state file ${quote(path)} is damaged (${quote(reason)}), and could not be set aside: ${messageOf(error)}.`,
      );
    }
  }
}
