import { JsonPlaces, type JsonPath } from './json-places';
import { readJsonValue, UnreadableJson } from './json-value';
import { fold, oneLine } from './text';

export type { JsonPath };

/** A fault in a file or a definition, with its place. */
export interface Diagnostic {
  severity: 'error' | 'warning';
  /** Empty for text that is not in a file. */
  file: string;
  line: number;
  column: number;
  /** As in `Groups[0].Links[2]`. */
  path: string;
  message: string;
}

export const MAX_DIAGNOSTICS = 200;
const MAX_LISTED = 20;

export function formatDiagnostic({ file, line, column, path, message }: Diagnostic): string {
  const place = [file, line > 0 ? `line ${line}, column ${column}` : '', path].filter(Boolean).join(', ');
  return oneLine(place === '' ? message : `${place}: ${message}`);
}

export function errorsIn(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  return diagnostics.filter(({ severity }) => severity === 'error');
}

/** For one error message. */
export function listDiagnostics(diagnostics: readonly Diagnostic[]): string {
  const more = diagnostics.length > MAX_LISTED ? [`And ${diagnostics.length - MAX_LISTED} more.`] : [];
  return [...diagnostics.slice(0, MAX_LISTED).map(formatDiagnostic), ...more].join('\n');
}

export function formatPath(path: JsonPath): string {
  return path
    .map((step, index) => (typeof step === 'number' ? `[${step}]` : (index > 0 ? '.' : '') + step.slice(0, 80)))
    .join('');
}

export interface DocumentOptions {
  file?: string;
  maxLength: number;
  /** Keys are matched without regard to case. */
  anyCase?: boolean;
}

/** JSON as people write it, with comments and trailing commas, that can tell where each of its values stands. */
export class JsonDocument {
  readonly diagnostics: Diagnostic[] = [];
  /** Undefined when the text cannot be read. An integer too large for a number is kept exact, as a string. */
  readonly value: unknown;
  failed = false;
  private readonly places: JsonPlaces;

  constructor(
    text: string,
    private readonly options: DocumentOptions,
  ) {
    const unmarked = text.replace(/^\uFEFF/, '');
    const foldKey = options.anyCase ? fold : (key: string): string => key;
    this.places = new JsonPlaces(unmarked, foldKey);
    this.value = this.parse(unmarked, foldKey);
  }

  /** It has failed and takes no more diagnostics, so there is no use in reading on. */
  get full(): boolean {
    return !this.takes('error');
  }

  /** `at` is 'key' for the last key of the path, or an index into the string that the path leads to. */
  error(path: JsonPath, message: string, at?: 'key' | number): void {
    if (this.takes('error')) this.add(this.diagnose('error', path, message, at));
  }

  warn(path: JsonPath, message: string, at?: 'key' | number): void {
    if (this.takes('warning')) this.add(this.diagnose('warning', path, message, at));
  }

  /** A diagnostic that is not added to this document's own. */
  diagnose(severity: Diagnostic['severity'], path: JsonPath, message: string, at?: 'key' | number): Diagnostic {
    const { key, value } = this.places.find(path);
    return this.at(severity, at === 'key' ? key : at === undefined ? value : value + 1 + at, path, message);
  }

  /** `diagnose` for one place. Kept with each rule or parameter, it holds on to nothing of its reader's. */
  diagnoser(path: JsonPath): (severity: Diagnostic['severity'], message: string) => Diagnostic {
    return (severity, message) => this.diagnose(severity, path, message);
  }

  private parse(text: string, foldKey: (key: string) => string): unknown {
    const { file = '', maxLength } = this.options;
    if (text.length > maxLength) {
      const message = `It is longer than ${maxLength} characters.`;
      this.add({ severity: 'error', file, line: 0, column: 0, path: '', message });
      return undefined;
    }
    try {
      if (text.trim() === '') throw new UnreadableJson('It is empty.', 0);
      return readJsonValue(text, foldKey, (offset, path, message) => {
        if (this.takes('error')) this.add(this.at('error', offset, path, message));
      });
    } catch (error) {
      if (!(error instanceof UnreadableJson)) throw error;
      // A missing brace makes keys seem to stand twice.
      this.diagnostics.length = 0;
      this.add(this.at('error', error.offset, [], error.message));
      return undefined;
    }
  }

  private at(severity: Diagnostic['severity'], offset: number, path: JsonPath, message: string): Diagnostic {
    const { file = '' } = this.options;
    return { severity, file, ...this.places.lineAndColumn(offset), path: formatPath(path), message };
  }

  /** The first error always gets in, so that a flood of warnings cannot hide that the document failed. */
  private takes(severity: Diagnostic['severity']): boolean {
    return this.diagnostics.length < MAX_DIAGNOSTICS || (severity === 'error' && !this.failed);
  }

  private add(diagnostic: Diagnostic): void {
    this.diagnostics.push(diagnostic);
    this.failed ||= diagnostic.severity === 'error';
  }
}
