import { basename, dirname, join, relative, resolve } from 'node:path';
import { MODES, type RuleGroup, type SystemMode } from '../links/rules';
import { Fields } from '../support/fields';
import { JsonDocument, type Diagnostic } from '../support/json-document';
import { quote } from '../support/text';
import { linkFilesAt, readLinkFile } from './link-files';
import { MemoryBudget } from './memory-budget';
import { MAX_SERVICES_LENGTH, readServices, type Service } from './services';
import { fileDiagnostic, kindOf, readTextFile } from './text-file';
import { MAX_PARAMETERS_LENGTH, readUserParameters, type UserParameter } from './user-parameters';

const MAX_CONFIG_BYTES = 1024 * 1024;
const MAX_TASKS = 64;
const MIN_CYCLE_US = 50;
const MAX_CYCLE_US = 60_000_000;
/** Where a package lies on a controller. */
const INSTALLED_AT = /^\/etc\/motorcortex\/config\//;

export interface ConfigPackage {
  mode?: SystemMode;
  /** In microseconds, by task name. */
  cycleTimes: Map<string, number>;
  /** Of its servers only this is read: the simulator never listens on a package's word. */
  wantsLogin: boolean;
  parameters: UserParameter[];
  groups: RuleGroup[];
  services: Service[];
  diagnostics: Diagnostic[];
  /** Faults that the rest can run with: a named file that is not there, and those of the services' file. */
  bearableFaults: Diagnostic[];
}

/** People write "user\parameters.json", which JSON refuses, or "control\new.xml", which it misreads. */
function withForwardSlashes(text: string): string {
  return text.replace(/\\(?:[\\"/]|u[0-9a-f]{4})|\\/gi, (escape) => (escape === '\\' ? '/' : escape));
}

class PackageReader {
  readonly result: ConfigPackage = {
    cycleTimes: new Map(),
    wantsLogin: false,
    parameters: [],
    groups: [],
    services: [],
    diagnostics: [],
    bearableFaults: [],
  };
  private readonly folder: string;

  constructor(
    private readonly configFile: string,
    private readonly budget: MemoryBudget,
  ) {
    this.folder = dirname(configFile);
  }

  read(): ConfigPackage {
    const { result, configFile: path, budget } = this;
    const name = kindOf(path) === 'file' ? basename(path) : path;
    // Faults in config.json come before those of the files that it names.
    const own: Diagnostic[] = [];
    const read = readTextFile({ path, name, maxBytes: MAX_CONFIG_BYTES, budget }, own, (text) => this.readConfig(text));
    if (!read) this.readConfig('{}');
    result.diagnostics = own.concat(result.diagnostics);
    return result;
  }

  private readConfig(text: string): JsonDocument {
    const { result } = this;
    const document = new JsonDocument(withForwardSlashes(text), {
      file: basename(this.configFile),
      maxLength: MAX_CONFIG_BYTES,
      anyCase: true,
    });
    const config = new Fields(document, document.value === undefined ? {} : document.value);
    const paths = config.object('Path');

    result.mode = config.choice('Mode', MODES);
    this.readTasks(config.object('Task'));
    this.readServers(config.object('Server'));
    this.readParameters(this.locate(paths, ['UserParameters'], 'user/parameters.json'));
    this.readLinks(this.locate(paths, ['Link', 'Linking'], 'linking.json'));
    this.readServices(this.resolve('services/services_config.json'));
    this.noteUnread(paths);
    return document;
  }

  private readTasks(tasks: Fields | undefined): void {
    if (!tasks) return;
    if (tasks.keys.length > MAX_TASKS) tasks.document.error(tasks.path, `There may be at most ${MAX_TASKS} tasks.`);
    for (const name of tasks.keys.slice(0, MAX_TASKS)) {
      const cycleUs = tasks.object(name)?.whole('Dt', MIN_CYCLE_US, MAX_CYCLE_US);
      if (!/^[\p{L}\p{N}_ .-]{1,64}$/u.test(name.trim()))
        tasks.document.error(tasks.at(name), `${quote(name)} cannot name a task.`, 'key');
      else if (cycleUs !== undefined) this.result.cycleTimes.set(name.trim(), cycleUs);
    }
  }

  private readServers(servers: Fields | undefined): void {
    for (const name of servers?.keys ?? []) {
      const login = JSON.stringify(servers?.object(name)?.raw('Login') ?? 'disable');
      this.result.wantsLogin ||= !/^"?\s*(disabled?|false)\s*"?$/i.test(login);
    }
  }

  private readParameters(files: string[]): void {
    for (const path of files) {
      const file = { path, name: this.nameOf(path), maxBytes: MAX_PARAMETERS_LENGTH, budget: this.budget };
      const read = readTextFile(file, this.result.diagnostics, (text) => readUserParameters(text, file.name));
      if (read) this.result.parameters = read.parameters;
    }
  }

  private readLinks(named: string[]): void {
    const folder = join(this.folder, 'linking');
    const files = new Set([...named, ...(kindOf(folder) === 'folder' ? [folder] : [])].flatMap(linkFilesAt));
    this.result.groups = [...files].flatMap((path) =>
      readLinkFile(path, this.nameOf(path), this.result.diagnostics, this.budget),
    );
  }

  private readServices(path: string): void {
    if (kindOf(path) === 'missing') return;
    const file = { path, name: this.nameOf(path), maxBytes: MAX_SERVICES_LENGTH, budget: this.budget };
    const read = readTextFile(file, this.result.bearableFaults, (text) => readServices(text, file.name));
    if (read) this.result.services = read.services;
  }

  private noteUnread(paths: Fields | undefined): void {
    const files = [
      this.resolve(paths?.text('Control') ?? 'control/control.xml'),
      this.resolve('control/persistence.bin'),
    ];
    for (const path of files.filter((each) => kindOf(each) === 'file')) {
      const message =
        'It was not read, because its layout is not published. A snapshot of the controller brings its values.';
      this.result.diagnostics.push(fileDiagnostic('warning', this.nameOf(path), message));
    }
  }

  /** The files that `keys` name, or the usual one where they name none. */
  private locate(paths: Fields | undefined, keys: string[], usual: string): string[] {
    const named = keys.filter((key) => paths?.has(key));
    if (!paths || named.length === 0) return [this.resolve(usual)].filter((path) => kindOf(path) !== 'missing');
    return named.flatMap((key) => {
      const written = paths.text(key)?.trim();
      if (!written) return [];
      if (kindOf(this.resolve(written)) !== 'missing') return [this.resolve(written)];
      this.result.bearableFaults.push(
        paths.document.diagnose('error', paths.at(key), `The file ${quote(written)} does not exist.`),
      );
      return [];
    });
  }

  private resolve(written: string): string {
    return resolve(this.folder, written.replace(/\\+/g, '/').replace(INSTALLED_AT, ''));
  }

  private nameOf(path: string): string {
    return relative(this.folder, path).replaceAll('\\', '/');
  }
}

/** `location` is the package's folder, or its config file. Nothing in the package is ever written. */
export function readPackage(location: string, budget = new MemoryBudget()): ConfigPackage {
  return new PackageReader(resolve(location, kindOf(location) === 'file' ? '' : 'config.json'), budget).read();
}
