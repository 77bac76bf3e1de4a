import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { MAX_RULES_LENGTH, readRules, type RuleGroup } from '../links/rules';
import type { Diagnostic } from '../support/json-document';
import { kindOf, readTextFile } from './text-file';

/** `path` itself, or for a folder its `*.link.json` files in name order. */
export function linkFilesAt(path: string): string[] {
  if (kindOf(path) !== 'folder') return [path];
  const names = readdirSync(path).filter((name) => /^[^.].*\.link\.json$/i.test(name));
  return names.sort().map((name) => join(path, name));
}

export function readLinkFile(path: string, name: string, diagnostics: Diagnostic[]): RuleGroup[] {
  const text = readTextFile(path, name, MAX_RULES_LENGTH, diagnostics);
  const rules = text === undefined ? undefined : readRules(text, name);
  diagnostics.push(...(rules?.diagnostics ?? []));
  return rules?.groups ?? [];
}
