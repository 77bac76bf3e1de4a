import { readFileSync, statSync } from 'node:fs';
import { decodeText, SAVE_AS_UTF8, type DecodedText } from '../support/decode-text';
import type { Diagnostic } from '../support/json-document';
import { messageOf } from '../support/text';
import type { MemoryBudget } from './memory-budget';

export function fileDiagnostic(severity: Diagnostic['severity'], file: string, message: string): Diagnostic {
  return { severity, file, line: 0, column: 0, path: '', message };
}

export function kindOf(path: string): 'file' | 'folder' | 'other' | 'missing' {
  try {
    const stats = statSync(path);
    return stats.isFile() ? 'file' : stats.isDirectory() ? 'folder' : 'other';
  } catch {
    return 'missing';
  }
}

export interface TextFile {
  path: string;
  /** How messages call it. */
  name: string;
  maxBytes: number;
  budget: MemoryBudget;
}

function load({ path, maxBytes, budget }: TextFile): DecodedText {
  // A pipe or a device could block the process for ever.
  const kind = kindOf(path);
  if (kind !== 'file') throw new Error(kind === 'missing' ? 'it does not exist' : 'it is not a file');
  if (statSync(path).size > maxBytes) throw new Error(`it is larger than ${maxBytes / 2 ** 20} MiB`);
  const decoded = decodeText(readFileSync(path));
  budget.spendOn(decoded.text);
  return decoded;
}

/** A wrong guess garbles names, and breaks the syntax where half of a character is taken for a backslash. */
function mayComeFromEncoding({ severity, message }: Diagnostic): boolean {
  return severity === 'error' && /not valid JSON|\P{ASCII}/u.test(message);
}

/** Gives the file's text to `read`, and all faults to `diagnostics`. Undefined when the file cannot be read. */
export function readTextFile<Result extends { diagnostics: readonly Diagnostic[] }>(
  file: TextFile,
  diagnostics: Diagnostic[],
  read: (text: string) => Result,
): Result | undefined {
  let decoded: DecodedText;
  try {
    decoded = load(file);
  } catch (error) {
    diagnostics.push(fileDiagnostic('error', file.name, `It cannot be read: ${messageOf(error)}.`));
    return undefined;
  }
  const result = read(decoded.text);
  if (decoded.guessed) {
    const severity = result.diagnostics.some(mayComeFromEncoding) ? 'error' : 'warning';
    diagnostics.push(
      fileDiagnostic(severity, file.name, `It is not UTF-8, and was read as Windows-1252; ${SAVE_AS_UTF8}.`),
    );
  }
  diagnostics.push(...result.diagnostics);
  return result;
}
