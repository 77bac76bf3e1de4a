import { existsSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { MemoryBudget, OverBudget } from '../../config/memory-budget';
import { writeAtomically } from '../../support/atomic-file';
import { isRecord } from '../../support/collections';
import { decodeText, SAVE_AS_UTF8 } from '../../support/decode-text';
import { messageOf, quote } from '../../support/text';

const FORMAT = 'mcx-values';
const VERSION = 1;

/** By path. */
export type StoredValues = Record<string, { type: string; value: unknown }>;

/** By hand, since a schema would copy a large file and list every one of its faults. */
function valuesIn(file: unknown): StoredValues {
  const values = isRecord(file) && file.format === FORMAT && file.version === VERSION ? file.values : undefined;
  const isValue = (each: unknown): boolean => isRecord(each) && typeof each.type === 'string' && 'value' in each;
  if (isRecord(values) && Object.values(values).every(isValue)) return values as StoredValues;
  throw new Error(`it is not a file of values in version ${VERSION}`);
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
      const { text, guessed } = decodeText(readFileSync(path));
      if (guessed)
        this.warn(`The state file ${quote(path)} is not UTF-8, and was read as Windows-1252; ${SAVE_AS_UTF8}.`);
      new MemoryBudget().spendOn(text);
      return valuesIn(JSON.parse(text));
    } catch (error) {
      this.setAside(path, `${error instanceof OverBudget ? 'too large' : 'damaged'} (${quote(messageOf(error))})`);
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

  private setAside(path: string, fault: string): void {
    let number = 1;
    while (existsSync(`${path}.damaged-${number}`)) number++;
    try {
      renameSync(path, `${path}.damaged-${number}`);
      this.warn(
        `The state file ${quote(path)} is ${fault}. It is kept with the ending .damaged-${number}, and its values are not used.`,
      );
    } catch (error) {
      this.warn(`The state file ${quote(path)} is ${fault}, and could not be set aside: ${messageOf(error)}.`);
    }
  }
}
