import { FUNCTION_NAMES } from '../../../../src/fsm/definition/expression';

const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;
const RESERVED = ['true', 'false', 'null', 'this', 'data', 'payload', 'timeInState'];
/** A quoted text, a member or a call is one token, so that a name inside it is passed over. */
const TOKEN = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|(?:\.\s*)?[\p{L}\d_$]+(?:\s*\()?/gu;

export function isUsableInExpressions(name: string): boolean {
  return IDENTIFIER.test(name) && !RESERVED.includes(name);
}

export function renameInExpression(source: string, from: string, to: string): string {
  return source.replace(TOKEN, (token) => (token === from ? to : token));
}

/** What may finish the word that ends `before`. A whole name gets nothing, so that Tab never turns it into another. */
export function completionsOf(before: string, names: readonly string[]): { word: string; options: string[] } {
  const last = [...before.matchAll(TOKEN)].at(-1);
  const word = last && before.endsWith(last[0]) && IDENTIFIER.test(last[0]) ? last[0] : '';
  const inQuotes = /['"]/.test(before.replace(TOKEN, ''));
  const known = [...names, ...FUNCTION_NAMES.map((name) => `${name}(`), 'timeInState', 'data', 'true', 'false'];
  if (word === '' || inQuotes || known.includes(word)) return { word, options: [] };
  return { word, options: known.filter((name) => name.toLowerCase().startsWith(word.toLowerCase())) };
}
