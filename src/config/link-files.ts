import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { MAX_RULES_LENGTH, readRules, type RuleGroup } from '../links/rules';
import type { Diagnostic } from '../support/json-document';
import { MemoryBudget } from './memory-budget';
import { kindOf, readTextFile } from './text-file';

/** `path` itself, or for a folder its `*.link.json` files in name order. */
export function linkFilesAt(path: string): string[] {
  if (kindOf(path) !== 'folder') return [path];
  const names = readdirSync(path).filter((name) => /^[^.].*\.link\.json$/i.test(name));
  return names.sort().map((name) => join(path, name));
}

export function readLinkFile(
  path: string,
  name: string,
  diagnostics: Diagnostic[],
  budget = new MemoryBudget(),
): RuleGroup[] {
  const file = { path, name, maxBytes: MAX_RULES_LENGTH, budget };
  return readTextFile(file, diagnostics, (text) => readRules(text, name))?.groups ?? [];
}
