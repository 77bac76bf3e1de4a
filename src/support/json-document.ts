import { createScanner, parseTree, printParseErrorCode, type Node, type ParseError } from 'jsonc-parser';
import { fold, oneLine, quote } from './text';

export type JsonPath = readonly (string | number)[];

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

export const MAX_JSON_DEPTH = 64;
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

function formatPath(path: JsonPath): string {
  return path
    .map((step, index) => (typeof step === 'number' ? `[${step}]` : (index > 0 ? '.' : '') + step.slice(0, 80)))
    .join('');
}

/** The parser recurses, so the depth is checked first. Returns the offset at which it is exceeded. */
function tooDeepAt(text: string): number | undefined {
  const scanner = createScanner(text, true);
  let depth = 0;
  for (scanner.scan(); scanner.getTokenOffset() < text.length; scanner.scan()) {
    const first = text[scanner.getTokenOffset()];
    if ((first === '{' || first === '[') && ++depth > MAX_JSON_DEPTH) return scanner.getTokenOffset();
    if (first === '}' || first === ']') depth = Math.max(0, depth - 1);
  }
  return undefined;
}

function explainSyntax(text: string, { error, offset, length }: ParseError): string {
  const found = text.slice(offset, offset + length);
  const what = printParseErrorCode(error)
    .replace(/(?<=.)[A-Z]/g, ' $&')
    .toLowerCase();
  const hint = /^[“”„‘’']/.test(found)
    ? ' Use straight double quotes.'
    : /^(true|false)$/i.test(found)
      ? ' Write true and false in lower case.'
      : '';
  return `This is not valid JSON: ${what}${found === '' ? '' : ` at ${quote(found, 30)}`}.${hint}`;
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
  private readonly text: string;
  private readonly root: Node | undefined;
  private lineStarts: number[] | undefined;

  constructor(
    text: string,
    private readonly options: DocumentOptions,
  ) {
    this.text = text.replace(/^\uFEFF/, '');
    this.root = this.parse();
    this.value = this.root && this.valueOf(this.root, []);
  }

  get failed(): boolean {
    return this.diagnostics.some(({ severity }) => severity === 'error');
  }

  /** `at` is 'key' for the last key of the path, or an index into the string that the path leads to. */
  error(path: JsonPath, message: string, at?: 'key' | number): void {
    this.add(this.diagnose('error', path, message, at));
  }

  warn(path: JsonPath, message: string, at?: 'key' | number): void {
    this.add(this.diagnose('warning', path, message, at));
  }

  /** A diagnostic that is not added to this document's own. */
  diagnose(severity: Diagnostic['severity'], path: JsonPath, message: string, at?: 'key' | number): Diagnostic {
    const node = this.find(path);
    const start = (at === 'key' && node?.parent?.type === 'property' ? node.parent : node)?.offset ?? 0;
    return this.at(severity, typeof at === 'number' ? start + 1 + at : start, path, message);
  }

  private parse(): Node | undefined {
    const { text, options } = this;
    const refuse = (offset: number, message: string): void => this.add(this.at('error', offset, [], message));
    if (text.length > options.maxLength) {
      this.diagnostics.push({
        severity: 'error',
        file: options.file ?? '',
        line: 0,
        column: 0,
        path: '',
        message: `It is longer than ${options.maxLength} characters.`,
      });
      return undefined;
    }
    const deepAt = tooDeepAt(text);
    if (deepAt !== undefined) refuse(deepAt, `It nests deeper than ${MAX_JSON_DEPTH} levels.`);
    else if (text.trim() === '') refuse(0, 'It is empty.');
    if (this.failed) return undefined;

    const errors: ParseError[] = [];
    const root = parseTree(text, errors, { allowTrailingComma: true });
    // Later errors mostly follow from the first.
    if (errors[0]) refuse(errors[0].offset, explainSyntax(text, errors[0]));
    return errors[0] ? undefined : root;
  }

  private valueOf(node: Node, path: JsonPath): unknown {
    const children = node.children ?? [];
    if (node.type === 'array') return children.map((child, index) => this.valueOf(child, [...path, index]));
    if (node.type === 'object') {
      const seen = new Set<string>();
      return Object.fromEntries(
        children.map((property) => {
          const [name, value] = property.children as [Node, Node];
          const key = name.value as string;
          if (seen.has(this.fold(key)))
            this.add(this.at('error', name.offset, [...path, key], `The key ${quote(key)} stands twice.`));
          if (key === '__proto__')
            this.add(this.at('error', name.offset, [...path, key], 'The key "__proto__" is not allowed.'));
          seen.add(this.fold(key));
          return [key, this.valueOf(value, [...path, key])];
        }),
      );
    }
    if (node.type !== 'number' || Number.isSafeInteger(node.value)) return node.value;
    const written = this.text.slice(node.offset, node.offset + node.length);
    return /^-?\d+$/.test(written) ? written : node.value;
  }

  private fold(key: string): string {
    return this.options.anyCase ? fold(key) : key;
  }

  /** The node at `path`, or the last one on the way to it. */
  private find(path: JsonPath): Node | undefined {
    let node = this.root;
    for (const step of path) {
      // Where a list may be written as its only item, the path has an index that the text lacks.
      if (step === 0 && node?.type !== 'array') continue;
      const isWanted = ({ children }: Node): boolean =>
        this.fold(String(children?.[0]?.value)) === this.fold(String(step));
      const next =
        node?.type === 'array' ? node.children?.[Number(step)] : node?.children?.find(isWanted)?.children?.[1];
      if (!next) break;
      node = next;
    }
    return node;
  }

  private at(severity: Diagnostic['severity'], offset: number, path: JsonPath, message: string): Diagnostic {
    const starts = (this.lineStarts ??= [
      0,
      ...Array.from(this.text.matchAll(/\r\n?|\n/g), (match) => match.index + match[0].length),
    ]);
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return {
      severity,
      file: this.options.file ?? '',
      line: low + 1,
      column: offset - (starts[low] ?? 0) + 1,
      path: formatPath(path),
      message,
    };
  }

  private add(diagnostic: Diagnostic): void {
    // The first error always gets in, so that a flood of warnings cannot hide that the document failed.
    if (this.diagnostics.length < MAX_DIAGNOSTICS || (diagnostic.severity === 'error' && !this.failed))
      this.diagnostics.push(diagnostic);
  }
}
