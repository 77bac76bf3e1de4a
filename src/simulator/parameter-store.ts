import { createHash } from 'node:crypto';
import { byteLength, describeShape } from '../protocol/decode-value';
import { McxError } from '../protocol/errors';
import type { ParameterInfo } from '../protocol/messages';
import { ParameterTree } from '../protocol/tree';
import { quote } from '../support/text';
import { Parameter } from './parameter';

const MAX_PARAMETERS = 500_000;
const MAX_TOTAL_BYTES = 256 * 1024 * 1024;

export function sameShape(a: ParameterInfo, b: ParameterInfo): boolean {
  return a.dataType === b.dataType && a.dataSize === b.dataSize && a.numberOfElements === b.numberOfElements;
}

/** Of the structure, never of values or flags. Never zero. Clients cache trees by this alone. */
export function hashOf(entries: readonly ParameterInfo[]): number {
  const hash = createHash('sha256');
  for (const { id, path, dataType, dataSize, numberOfElements, paramType, unit, groupId, permissions } of entries) {
    hash.update(
      `${id} ${dataType} ${dataSize} ${numberOfElements} ${paramType} ${unit} ${groupId} ${permissions} ${path}\n`,
    );
  }
  return hash.digest().readUInt32LE(0) || 1;
}

/** The simulator's parameters, by path. */
export class ParameterStore {
  /** Goes up when a parameter comes or goes. */
  version = 0;
  private readonly parameters = new Map<string, Parameter>();
  private readonly branches: ParameterInfo[] = [];
  /** Parameters whose module has gone. They stay until `sweep`, in case it comes back. */
  private readonly orphans = new Set<Parameter>();
  private fresh = new Set<Parameter>();
  private cachedTree: { version: number; tree: ParameterTree } | undefined;
  private lastId = 0;
  private totalBytes = 0;

  get(path: string): Parameter | undefined {
    return this.parameters.get(path);
  }

  /** Like `get`, but says what is wrong. */
  require(path: string): Parameter {
    const parameter = this.parameters.get(path);
    if (!parameter) throw this.tree.unknown(path);
    return parameter;
  }

  all(): Iterable<Parameter> {
    return this.parameters.values();
  }

  get tree(): ParameterTree {
    if (this.cachedTree?.version !== this.version) {
      const entries = [...this.branches, ...Array.from(this.all(), ({ info }) => info)];
      this.cachedTree = { version: this.version, tree: new ParameterTree(entries, hashOf(entries)) };
    }
    return this.cachedTree.tree;
  }

  /** Adds a parameter, or joins the one that is already at its path in the same shape. `owned` is false for the latter. */
  declare(info: ParameterInfo): { parameter: Parameter; owned: boolean } {
    const existing = this.parameters.get(info.path);
    if (existing && this.orphans.delete(existing)) {
      const same =
        sameShape(existing.info, info) &&
        existing.info.paramType === info.paramType &&
        existing.info.unit === info.unit;
      if (same) return { parameter: existing, owned: true };
      this.remove(existing);
    } else if (existing) {
      if (sameShape(existing.info, info)) return { parameter: existing, owned: false };
      const clash = `${describeShape(existing.info)} already, and cannot also be ${describeShape(info)}`;
      throw new McxError('INVALID_DEFINITION', `${quote(info.path)} is ${clash}.`);
    }

    if (this.parameters.size >= MAX_PARAMETERS || this.totalBytes + byteLength(info) > MAX_TOTAL_BYTES) {
      throw new McxError(
        'INVALID_DEFINITION',
        `The simulator holds at most ${MAX_PARAMETERS} parameters and 256 MiB of values.`,
      );
    }
    const parameter = new Parameter({ ...info, id: this.claimId(info.id) });
    this.parameters.set(info.path, parameter);
    this.totalBytes += parameter.bytes.length;
    this.fresh.add(parameter);
    this.version++;
    return { parameter, owned: true };
  }

  /** A branch needs no entry, but a snapshot may have one, with permissions of its own. */
  declareBranch(info: ParameterInfo): void {
    this.branches.push({ ...info, id: this.claimId(info.id) });
    this.version++;
  }

  /** The parameters added since the last call, which still need their stored and preset values. */
  takeFresh(): ReadonlySet<Parameter> {
    const { fresh } = this;
    this.fresh = new Set();
    return fresh;
  }

  abandon(parameter: Parameter): void {
    this.orphans.add(parameter);
  }

  sweep(): void {
    for (const orphan of this.orphans) this.remove(orphan);
    this.orphans.clear();
  }

  private remove(parameter: Parameter): void {
    this.parameters.delete(parameter.path);
    this.fresh.delete(parameter);
    this.totalBytes -= parameter.bytes.length;
    this.version++;
  }

  private claimId(wanted: number): number {
    this.lastId = Math.max(this.lastId + (wanted === 0 ? 1 : 0), wanted);
    return wanted || this.lastId;
  }
}
