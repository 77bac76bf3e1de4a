import { readFileSync, statSync } from 'node:fs';
import { decodeText } from '../support/decode-text';
import type { Diagnostic } from '../support/json-document';
import { messageOf } from '../support/text';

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

/** Undefined when the file cannot be read; `diagnostics` then gets the reason. `name` is how messages call it. */
export function readTextFile(
  path: string,
  name: string,
  maxBytes: number,
  diagnostics: Diagnostic[],
): string | undefined {
  try {
    // A pipe or a device could block the process for ever.
    const kind = kindOf(path);
    if (kind !== 'file') throw new Error(kind === 'missing' ? 'it does not exist' : 'it is not a file');
    if (statSync(path).size > maxBytes) throw new Error(`it is larger than ${maxBytes / 2 ** 20} MiB`);
    const { text, guessed } = decodeText(readFileSync(path));
    if (guessed) diagnostics.push(fileDiagnostic('warning', name, 'It is not UTF-8, and was read as Windows-1252.'));
    return text;
  } catch (error) {
    diagnostics.push(fileDiagnostic('error', name, `It cannot be read: ${messageOf(error)}.`));
    return undefined;
  }
}
