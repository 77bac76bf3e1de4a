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
