import type { Client } from '../../client/client';
import type { Value } from '../../protocol/elements';
import { isRecord } from '../../support/collections';
import { splitValues } from './split';

export interface Reading {
  values: Value | Record<string, Value>;
  /** The error code of each path that was left out. */
  unread: ReadonlyMap<string, string>;
}

/** Reads again and again, and warns only once about each path that cannot be read. */
export class Reader {
  private readonly warnedOf = new Set<string>();

  constructor(
    private readonly client: Client,
    private readonly split: boolean,
    private readonly warn: (text: string) => void,
  ) {}

  async read(paths: string | readonly string[]): Promise<Reading> {
    const unread = new Map<string, string>();
    const values = await this.client.get(paths, (path, { code, message }) => {
      unread.set(path, code);
      if (!this.warnedOf.has(path)) this.warn(message);
      this.warnedOf.add(path);
    });
    if (!this.split) return { values, unread };
    if (Array.isArray(values)) return { values: splitValues({ [String(paths)]: values }), unread };
    return { values: isRecord(values) ? splitValues(values) : values, unread };
  }
}
