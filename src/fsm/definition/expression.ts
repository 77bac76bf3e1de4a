import jsep from 'jsep';
import { own } from '../../support/collections';
import { messageOf, quote } from '../../support/text';
import { binaryOperators, functions, join, member, toNumbers, unaryOperators } from './operators';

export const MAX_EXPRESSION_LENGTH = 1000;
const DATA_NAMES = ['data', 'payload'];
const FORBIDDEN_KEYS = ['__proto__', 'constructor', 'prototype'];

/** All that an expression can reach. */
export interface Scope {
  readonly variables: ReadonlyMap<string, unknown>;
  signal(name: string): unknown;
  /** The signal's DataType. */
  typeOf(name: string): number | undefined;
  /** Whether an edge has come that is not yet used up. */
  edge(watch: Watch): boolean;
  /** How long the condition has held without a break. Undefined while it does not hold. */
  heldMs(watch: Watch): number | undefined;
  /** Seconds. */
  readonly timeInState: number;
}

/** The argument of `rose`, `fell`, `changed` or `held`, which a machine follows through every frame. */
export interface Watch {
  /** Equal for calls of one kind on the same argument. */
  readonly key: string;
  readonly kind: 'rose' | 'fell' | 'changed' | 'held';
  /** It has no watches of its own, and does not name `data`. */
  readonly argument: Expression;
}

type Evaluate = (scope: Scope, data: unknown) => unknown;

export interface Expression {
  readonly source: string;
  /** The signals that it names. */
  readonly signals: readonly string[];
  readonly watches: readonly Watch[];
  readonly evaluate: Evaluate;
}

export interface Names {
  signals: ReadonlySet<string>;
  variables: ReadonlySet<string>;
  hint(name: string, known: () => Iterable<string>): string;
}

export class ExpressionError extends Error {
  /** `index` is the place in the expression. */
  constructor(
    message: string,
    readonly index = 0,
  ) {
    super(message);
  }
}

function isText(node: jsep.Expression): boolean {
  const { type, operator, left, right } = node as jsep.BinaryExpression;
  if (node.type === 'Literal') return typeof node.value === 'string';
  return (type as string) === 'BinaryExpression' && operator === '+' && (isText(left) || isText(right));
}

/** Turns a syntax tree into closures. No text is ever run as code. */
class Compiler {
  readonly signals = new Set<string>();

  constructor(
    private readonly source: string,
    private readonly names: Names,
  ) {}

  compile(expression: jsep.Expression): Evaluate {
    const node = expression as jsep.CoreExpression;
    switch (node.type) {
      case 'Literal':
        return () => node.value;
      case 'Identifier':
        return this.name(node.name);
      case 'ArrayExpression': {
        const elements = node.elements.map((element) =>
          element ? this.compile(element) : this.refuse('A list has a gap', ','),
        );
        return (scope, data) => elements.map((element) => element(scope, data));
      }
      case 'UnaryExpression': {
        const operate =
          own(unaryOperators, node.operator) ?? this.refuse(`${node.operator} is not an operator here`, node.operator);
        const argument = this.compile(node.argument);
        return (scope, data) => operate(argument(scope, data));
      }
      case 'BinaryExpression':
        return this.binary(node);
      case 'ConditionalExpression': {
        const [test, yes, no] = [this.compile(node.test), this.compile(node.consequent), this.compile(node.alternate)];
        return (scope, data) => (test(scope, data) ? yes(scope, data) : no(scope, data));
      }
      case 'MemberExpression':
        return this.member(node);
      case 'CallExpression':
        return this.call(node);
      default:
        throw new ExpressionError('This must be one expression, such as temp >= 55 && ready.');
    }
  }

  private name(name: string): Evaluate {
    const { signals, variables } = this.names;
    if (variables.has(name)) return (scope) => scope.variables.get(name);
    if (signals.has(name)) {
      this.signals.add(name);
      return (scope) => scope.signal(name);
    }
    if (DATA_NAMES.includes(name)) return (_scope, data) => data;
    const hint = this.names.hint(name, () => [...signals, ...variables, 'data']);
    throw new ExpressionError(`There is no signal or variable ${quote(name)}.${hint}`, this.indexOf(name));
  }

  private binary(node: jsep.BinaryExpression): Evaluate {
    const [left, right] = [this.compile(node.left), this.compile(node.right)];
    if (node.operator === '&&') return (scope, data) => left(scope, data) && right(scope, data);
    if (node.operator === '??') return (scope, data) => left(scope, data) ?? right(scope, data);
    if (node.operator === '||') {
      return (scope, data) => {
        const first = left(scope, data);
        return first ? first : right(scope, data);
      };
    }
    const operate = isText(node) ? join : own(binaryOperators, node.operator);
    if (!operate) return this.refuse(`${node.operator} is not an operator here`, node.operator);
    return (scope, data) => operate(left(scope, data), right(scope, data));
  }

  private member(node: jsep.MemberExpression): Evaluate {
    const container = this.compile(node.object);
    const written = node.computed ? node.property.value : node.property.name;
    if (typeof written === 'string' && FORBIDDEN_KEYS.includes(written))
      this.refuse(`An expression cannot reach ${written}`, written);
    const key = node.computed ? this.compile(node.property) : () => written;
    return (scope, data) => member(container(scope, data), key(scope, data));
  }

  private call({ callee, arguments: given }: jsep.CallExpression): Evaluate {
    const called = callee.type === 'Identifier' ? own(functions, callee.name as string) : undefined;
    if (!called) return this.refuse(`The only functions are ${Object.keys(functions).join(', ')}`, '(');
    if (given.length === 0) this.refuse('A function needs an argument', '(');
    const values = given.map((argument) => this.compile(argument));
    return (scope, data) => called(...toNumbers(values.map((value) => value(scope, data))));
  }

  private indexOf(name: string): number {
    const tokens = [...this.source.matchAll(/'[^']*'|"[^"]*"|\.?[\p{L}\d_$]+/gu)];
    return tokens.find(([token]) => token === name)?.index ?? 0;
  }

  private refuse(message: string, near: string): never {
    throw new ExpressionError(`${message}.`, Math.max(0, this.source.indexOf(near)));
  }
}

function parse(source: string): jsep.Expression {
  try {
    return jsep(source);
  } catch (error) {
    const { description = messageOf(error), index = 0 } = error as { description?: string; index?: number };
    const hint = source[index] === '=' ? ' To compare, write ==.' : '';
    throw new ExpressionError(
      `The expression cannot be read: ${description.replace(/ at character \d+/, '')}.${hint}`,
      index,
    );
  }
}

export function compileExpression(source: string, names: Names): Expression {
  if (source.length > MAX_EXPRESSION_LENGTH)
    throw new ExpressionError(`An expression has at most ${MAX_EXPRESSION_LENGTH} characters.`);
  const compiler = new Compiler(source, names);
  const evaluate = compiler.compile(parse(source));
  return { source, signals: [...compiler.signals], watches: [], evaluate };
}
