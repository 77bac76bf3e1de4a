import { fromStored, toStored } from '../../config/stored-value';
import { dataTypeName, Kind, Status } from '../../protocol/enums';
import { isRecord, own } from '../../support/collections';
import { messageOf, quote } from '../../support/text';
import type { Parameter } from '../parameter';
import { ValueFiles, type StoredValues } from './value-files';

const STARTUP_FILE = 'control.json';
const PERSISTENT_FILE = 'persistent.json';
const MAX_FILES = 100;
const MAX_NAME_LENGTH = 200;
const MAX_WRITES_UNDER_WAY = 8;
const MAX_WARNINGS = 20;

/** A client's folder and file as one flat name, which cannot lead out of the state folder. Undefined where it tries. */
function fileFor(folder: string, fileName: string): string | undefined {
  const path = [folder, fileName]
    .filter(Boolean)
    .join('/')
    .replaceAll('\\', '/')
    .replace(/^\/etc\/motorcortex\/config(\/|$)/, '');
  const segments = path.split('/').filter((segment) => segment !== '' && segment !== '.');
  if (/^(\/|[a-z]:)|\p{Cc}/iu.test(path) || /^[\\/]/.test(fileName) || segments.includes('..') || !path.isWellFormed())
    return undefined;
  if (['', 'control.xml', 'control/control.xml'].includes(segments.join('/'))) return STARTUP_FILE;
  const name = `saved-${encodeURIComponent(segments.join('/')).replaceAll('*', '%2A')}.json`;
  return name.length <= MAX_NAME_LENGTH ? name : undefined;
}

const ofKind = (parameters: Iterable<Parameter>, kind: number): Parameter[] =>
  [...parameters].filter(({ info }) => info.paramType === kind);

/** The own values: a force is for the moment, and is not stored. */
function valuesOf(parameters: readonly Parameter[]): StoredValues {
  return Object.fromEntries(
    parameters.map(({ info, bytes }) => [
      info.path,
      { type: dataTypeName(info.dataType), value: toStored(info, bytes) },
    ]),
  );
}

/** PARAMETER values, which clients save and load, and PARAMETER_PERSISTENT ones, which are stored as they change. */
export class StoredValueKeeper {
  private readonly files: ValueFiles;
  /** Each with its value as last stored. */
  private persistent = new Map<Parameter, Buffer>();
  /** It keeps the values of parameters that are not in the tree just now, such as those of a disabled module. */
  private persisted: StoredValues | undefined;
  private failing = false;

  constructor(
    folder: string | undefined,
    private readonly warn: (message: string) => void,
  ) {
    this.files = new ValueFiles(folder, warn);
  }

  /** Gives new parameters the values that were stored for them. */
  restore(fresh: Iterable<Parameter>): void {
    this.persisted ??= this.files.read(PERSISTENT_FILE) ?? {};
    this.apply(this.files.read(STARTUP_FILE) ?? {}, ofKind(fresh, Kind.PARAMETER));
    this.apply(this.persisted, ofKind(fresh, Kind.PARAMETER_PERSISTENT));
  }

  /** Call `persist` before the tree changes, and this after. */
  watch(all: Iterable<Parameter>): void {
    this.persistent = new Map(
      ofKind(all, Kind.PARAMETER_PERSISTENT).map((parameter) => [parameter, Buffer.from(parameter.bytes)]),
    );
  }

  /** Stores the persistent values that have changed. `ifIdle` passes when the disk is still busy with the last. */
  persist(ifIdle = false): void {
    if (ifIdle && this.files.writesUnderWay > 0) return;
    const changed = [...this.persistent].filter(([{ bytes }, stored]) => !bytes.equals(stored));
    if (changed.length === 0 && !this.failing) return;
    for (const [{ bytes }, stored] of changed) bytes.copy(stored);
    this.persisted = { ...this.persisted, ...valuesOf(changed.map(([parameter]) => parameter)) };
    this.files.write(PERSISTENT_FILE, this.persisted).then(
      () => (this.failing = false),
      (error: unknown) => {
        if (!this.failing) this.warn(`Persistent values cannot be stored: ${messageOf(error)}.`);
        this.failing = true;
      },
    );
  }

  /** Resolves to a status code, once the file is on disk. */
  async save(folder: string, fileName: string, all: Iterable<Parameter>): Promise<number> {
    const name = fileFor(folder, fileName);
    if (name === undefined) return Status.FAILED_TO_OPEN_FILE;
    if (this.files.writesUnderWay >= MAX_WRITES_UNDER_WAY) return Status.SAVE_IN_PROGRESS;
    try {
      const names = this.files.names();
      if (names.length >= MAX_FILES && !names.includes(name))
        throw new Error(`the state folder holds ${MAX_FILES} files`);
      await this.files.write(name, { ...this.files.read(name), ...valuesOf(ofKind(all, Kind.PARAMETER)) });
      return Status.OK;
    } catch (error) {
      this.warn(`Cannot save ${quote(fileName)}: ${messageOf(error)}.`);
      return Status.FAILED_TO_OPEN_FILE;
    }
  }

  load(folder: string, fileName: string, all: Iterable<Parameter>): number {
    const name = fileFor(folder, fileName);
    const values = name === undefined ? undefined : this.files.read(name);
    if (values) this.apply(values, ofKind(all, Kind.PARAMETER));
    return values ? Status.OK : Status.FAILED_TO_OPEN_FILE;
  }

  close(): Promise<void> {
    this.persist();
    return this.files.flushed();
  }

  private apply(values: StoredValues, parameters: readonly Parameter[]): void {
    let unfit = 0;
    for (const parameter of parameters) {
      const { path, info } = parameter;
      const stored = own(values, path);
      try {
        if (isRecord(stored?.value) && stored.type !== dataTypeName(info.dataType))
          throw new Error(`It is the bytes of a ${stored.type}.`);
        if (stored) parameter.write(fromStored(info, stored.value));
      } catch (error) {
        if (++unfit <= MAX_WARNINGS)
          this.warn(`The stored value of ${quote(path)} no longer fits, and is not used. ${messageOf(error)}`);
      }
    }
    if (unfit > MAX_WARNINGS) this.warn(`${unfit} stored values in all do not fit, and are not used.`);
  }
}
