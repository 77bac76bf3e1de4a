import { isRecord, keysOf } from '../../support/collections';
import { JsonDocument, type Diagnostic } from '../../support/json-document';
import { describe, quote } from '../../support/text';

const FORMAT = 'mcx-recipe';
const VERSION = 1;
export const MAX_RECIPE_BYTES = 8 * 2 ** 20;

export interface Entry {
  /** As in `DOUBLE[6]`. */
  type: string;
  value: unknown;
}

export interface Recipe {
  name: string;
  /** By path, with elements where only some are kept. */
  values: ReadonlyMap<string, Entry>;
}

/** One sorted line for each value and no date, so that a diff shows just what changed. */
export function formatRecipe({ name, values }: Recipe): string {
  const json = JSON.stringify;
  const lines = [...values]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([path, { type, value }]) => `    ${json(path)}: { "type": ${json(type)}, "value": ${json(value)} }`);
  const head = `  "format": "${FORMAT}",\n  "version": ${VERSION},\n  "name": ${json(name)},`;
  return `{\n${head}\n  "values": {\n${lines.join(',\n')}\n  }\n}\n`;
}

function valuesIn(document: JsonDocument, values: Record<string, unknown>): Map<string, Entry> {
  const entries = new Map<string, Entry>();
  for (const path of keysOf(values)) {
    const entry = values[path];
    if (isRecord(entry) && typeof entry.type === 'string' && 'value' in entry)
      entries.set(path, { type: entry.type, value: entry.value });
    else document.error(['values', path], 'It must have a "type" and a "value".');
  }
  return entries;
}

export function parseRecipe(text: string, file: string): { recipe?: Recipe; diagnostics: Diagnostic[] } {
  const document = new JsonDocument(text, { file, maxLength: MAX_RECIPE_BYTES });
  const { value: top, diagnostics } = document;
  if (document.failed) return { diagnostics };
  if (!isRecord(top) || top.format !== FORMAT) {
    document.error([], `It is not a recipe, which has "format": ${quote(FORMAT)}.`);
  } else if (top.version !== VERSION) {
    const advice = typeof top.version === 'number' && top.version > VERSION ? ' Update this package.' : '';
    document.error(
      ['version'],
      `It has version ${describe(top.version)}, and only the number ${VERSION} is known.${advice}`,
    );
  } else if (!isRecord(top.values) || keysOf(top.values).length === 0) {
    document.error(['values'], 'It must have at least one value, by path.');
  } else {
    const name = typeof top.name === 'string' ? top.name : '';
    return { recipe: { name, values: valuesIn(document, top.values) }, diagnostics };
  }
  return { diagnostics };
}
