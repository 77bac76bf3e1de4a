import jsep from 'jsep';
import { messageOf } from '../../support/text';
import { toWhole } from './integers';

export class ExpressionError extends Error {
  /** `index` is the place in the expression. */
  constructor(
    message: string,
    readonly index = 0,
  ) {
    super(message);
  }
}

/** The part of jsep's parser that its typings leave out. */
interface JsepParser {
  expr: string;
  index: number;
  parse(): jsep.Expression;
  gobbleNumericLiteral(): jsep.Literal;
  throwError(message: string): never;
}
const { Jsep } = jsep as unknown as { Jsep: new (source: string) => JsepParser };

const PREFIXED = /^0[xb][\w$.]*/i;
const HEX_OR_BINARY = /^0(x[\da-f]+|b[01]+)$/i;

/** A subclass, since jsep's hooks would change the package for all its users in the process. */
class Parser extends Jsep {
  override gobbleNumericLiteral(): jsep.Literal {
    const [raw] = PREFIXED.exec(this.expr.slice(this.index)) ?? [];
    if (raw === undefined) return super.gobbleNumericLiteral();
    if (!HEX_OR_BINARY.test(raw)) this.throwError(`${raw} is not a number such as 0x1F or 0b101`);
    if (BigInt(raw) >= 2n ** 64n) this.throwError(`${raw} has more than 64 bits`);
    this.index += raw.length;
    return { type: 'Literal', value: Number(raw), raw };
  }
}

export function parse(source: string): jsep.Expression {
  try {
    return new Parser(source).parse();
  } catch (error) {
    const { description = messageOf(error), index = 0 } = error as { description?: string; index?: number };
    const hint = source[index] === '=' ? ' To compare, write ==.' : '';
    throw new ExpressionError(
      `The expression cannot be read: ${description.replace(/ at character \d+/, '')}.${hint}`,
      index,
    );
  }
}

/** An integer of up to 64 bits keeps every digit. */
export function valueOf({ value, raw }: jsep.Literal): unknown {
  if (typeof value !== 'number' || value > 2 ** 64) return value;
  return /^\d+$/.test(raw) || HEX_OR_BINARY.test(raw) ? toWhole(BigInt(raw)) : value;
}

export function isText(node: jsep.Expression): boolean {
  const { type, operator, left, right } = node as jsep.BinaryExpression;
  if (node.type === 'Literal') return typeof node.value === 'string';
  return (type as string) === 'BinaryExpression' && operator === '+' && (isText(left) || isText(right));
}

/** The name whose type a value has: `gain` in `gain`, `gain[2]`, `-gain` and `abs(gain)`. */
export function typedName(expression: jsep.Expression): string | undefined {
  const node = expression as jsep.CoreExpression;
  if (node.type === 'Identifier') return node.name;
  if (node.type === 'MemberExpression') return node.computed ? typedName(node.object) : undefined;
  if (node.type === 'UnaryExpression') return '+-'.includes(node.operator) ? typedName(node.argument) : undefined;
  if (node.type !== 'CallExpression' || !['abs', 'min', 'max'].includes(node.callee.name as string)) return undefined;
  const [only, ...others] = node.arguments;
  return only && others.length === 0 ? typedName(only) : undefined;
}

/** The operands of `&`, `|`, `^` or `~`. Anything else has none. */
export function bitOperands(expression: jsep.Expression): jsep.Expression[] {
  const node = expression as jsep.CoreExpression;
  if (node.type === 'UnaryExpression' && node.operator === '~') return [node.argument];
  return node.type === 'BinaryExpression' && ['&', '|', '^'].includes(node.operator) ? [node.left, node.right] : [];
}

/** A run of bit operators, and all that it works on. */
export function bitTerms(node: jsep.Expression): jsep.Expression[] {
  return [node, ...bitOperands(node).flatMap(bitTerms)];
}
