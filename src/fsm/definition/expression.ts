import type jsep from 'jsep';
import { DataType } from '../../protocol/enums';
import { own } from '../../support/collections';
import { messageOf, quote } from '../../support/text';
import { toMilliseconds, type TimeUnit } from '../duration';
import { fitted, widestOf, type IntegerType, type Whole } from './integers';
import {
  atFloatPrecision,
  binaryOperators,
  bit,
  bitIndex,
  comparisons,
  functions,
  join,
  member,
  shiftInZeros,
  toNumbers,
  unaryOperators,
} from './operators';
import { bitOperands, bitTerms, ExpressionError, isText, parse, typedName, valueOf } from './syntax';

const MAX_EXPRESSION_LENGTH = 1000;
const DATA_NAMES = ['data', 'payload'];
export const FUNCTION_NAMES = [...Object.keys(functions), 'bit', 'rose', 'fell', 'changed', 'held'];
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
  /** For a time in `held` that is a plain number; seconds by default. */
  timeUnit?: TimeUnit;
  hint(name: string, known: () => Iterable<string>): string;
}

/** Turns a syntax tree into closures. No text is ever run as code. */
class Compiler {
  readonly signals = new Set<string>();
  readonly watches = new Map<string, Watch>();

  constructor(
    private readonly source: string,
    private readonly names: Names,
    /** The call whose argument this is, if a machine follows it through every frame. */
    private readonly watching?: Watch['kind'],
  ) {}

  expression(node: jsep.Expression): Expression {
    const evaluate = this.compile(node);
    return { source: this.source, signals: [...this.signals], watches: [...this.watches.values()], evaluate };
  }

  private compile(node: jsep.Expression): Evaluate {
    const evaluate = this.term(node);
    if (bitOperands(node).length === 0) return evaluate;
    const typeIn = this.integerType(node);
    const operators = new Set(bitTerms(node).map(({ operator }) => operator as string));
    return (scope, data) => {
      const [result, type] = [evaluate(scope, data) as Whole, typeIn(scope)];
      return type ? fitted(result, type, operators) : result;
    };
  }

  /** A run of bit operators is fitted to its type once, at its end. */
  private operand(parent: jsep.Expression, node: jsep.Expression): Evaluate {
    return bitOperands(parent).length > 0 ? this.term(node) : this.compile(node);
  }

  private term(expression: jsep.Expression): Evaluate {
    const node = expression as jsep.CoreExpression;
    switch (node.type) {
      case 'Literal': {
        const value = valueOf(node);
        return () => value;
      }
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
        const argument = this.operand(node, node.argument);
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
    if (name === 'timeInState') return (scope) => scope.timeInState;
    if (DATA_NAMES.includes(name)) {
      if (!this.watching) return (_scope, data) => data;
      throw new ExpressionError(
        `${this.watching}() looks between events too, so it cannot use ${name}.`,
        this.indexOf(name),
      );
    }
    const hint = this.names.hint(name, () => [...signals, ...variables, 'data', 'timeInState']);
    throw new ExpressionError(`There is no signal or variable ${quote(name)}.${hint}`, this.indexOf(name));
  }

  private binary(node: jsep.BinaryExpression): Evaluate {
    const [left, right] = [this.operand(node, node.left), this.operand(node, node.right)];
    if (node.operator === '&&') return (scope, data) => left(scope, data) && right(scope, data);
    if (node.operator === '??') return (scope, data) => left(scope, data) ?? right(scope, data);
    if (node.operator === '||') {
      return (scope, data) => {
        const first = left(scope, data);
        return first ? first : right(scope, data);
      };
    }
    if (node.operator === '>>>') {
      const typeIn = this.integerType(node.left);
      return (scope, data) => shiftInZeros(left(scope, data), right(scope, data), typeIn(scope)?.bits);
    }
    const compare = own(comparisons, node.operator);
    if (compare) {
      const signals = this.typedSignals([node.left, node.right]);
      return (scope, data) => {
        const [a, b] = [left(scope, data), right(scope, data)];
        const isFloat = signals.some((signal) => scope.typeOf(signal) === DataType.FLOAT);
        return isFloat ? compare(atFloatPrecision(a), atFloatPrecision(b)) : compare(a, b);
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
    const name = callee.type === 'Identifier' ? (callee.name as string) : '';
    if (name === 'rose' || name === 'fell' || name === 'changed') return this.edge(name, given);
    if (name === 'held') return this.held(given);
    if (name === 'bit') return this.bit(given);
    const called = own(functions, name);
    if (!called) {
      const hint = name && this.names.hint(name, () => FUNCTION_NAMES);
      const place = name ? this.indexOf(name) : Math.max(0, this.source.indexOf('('));
      throw new ExpressionError(`The only functions are ${FUNCTION_NAMES.join(', ')}.${hint}`, place);
    }
    if (given.length === 0) this.refuse('A function needs an argument', '(');
    const values = given.map((argument) => this.compile(argument));
    return (scope, data) => called(...toNumbers(values.map((value) => value(scope, data))));
  }

  private bit([word, index, extra]: jsep.Expression[]): Evaluate {
    if (!word || !index || extra) return this.refuseCall('bit', 'Write it as bit(word, 3)');
    const [wordIn, indexIn] = [this.compile(word), this.checked(index, bitIndex)];
    return (scope, data) => bit(wordIn(scope, data), indexIn(scope, data));
  }

  private edge(kind: Watch['kind'], [argument, extra]: jsep.Expression[]): Evaluate {
    if (!argument || extra) return this.refuseCall(kind, `Write it as ${kind}(signal)`);
    const watch = this.watch(kind, argument);
    if (watch.argument.signals.length === 0) this.refuseCall(kind, `${kind}() needs a signal to watch`);
    return (scope) => {
      // An argument that fails leaves the guard undecided.
      watch.argument.evaluate(scope, undefined);
      return scope.edge(watch);
    };
  }

  private held([condition, time, extra]: jsep.Expression[]): Evaluate {
    if (!condition || !time || extra) return this.refuseCall('held', "Write it as held(level > 80, '200 ms')");
    const watch = this.watch('held', condition);
    const toMs = (duration: unknown): number => toMilliseconds(duration, this.names.timeUnit ?? 's');
    const timeIn = this.checked(time, toMs);
    return (scope, data) => {
      const [holds, ms] = [watch.argument.evaluate(scope, undefined), toMs(timeIn(scope, data))];
      return Boolean(holds) && (scope.heldMs(watch) ?? -1) >= ms;
    };
  }

  private watch(kind: Watch['kind'], node: jsep.Expression): Watch {
    if (this.watching) this.refuseCall(kind, `${kind}() cannot stand inside ${this.watching}()`);
    const argument = new Compiler(this.source, this.names, kind).expression(node);
    const watch = { key: `${kind} ${JSON.stringify(node)}`, kind, argument };
    for (const signal of argument.signals) this.signals.add(signal);
    this.watches.set(watch.key, watch);
    return watch;
  }

  /** An argument that is written out is checked at once. */
  private checked(node: jsep.Expression, check: (value: unknown) => unknown): Evaluate {
    const evaluate = this.compile(node);
    const literal = (node.type === 'UnaryExpression' ? node.argument : node) as jsep.CoreExpression;
    if (literal.type !== 'Literal') return evaluate;
    try {
      check(evaluate({} as Scope, undefined));
    } catch (error) {
      const message = messageOf(error).replace(/\.$/, '');
      throw new ExpressionError(`${message.charAt(0).toUpperCase()}${message.slice(1)}.`, this.indexOf(literal.raw));
    }
    return evaluate;
  }

  private typedSignals(nodes: readonly jsep.Expression[]): string[] {
    return nodes.flatMap((node) => typedName(node) ?? []).filter((name) => this.names.signals.has(name));
  }

  private integerType(node: jsep.Expression): (scope: Scope) => IntegerType | undefined {
    const signals = this.typedSignals(bitTerms(node));
    return (scope) => widestOf(signals.map((signal) => scope.typeOf(signal)));
  }

  private refuseCall(name: string, message: string): never {
    throw new ExpressionError(`${message}.`, this.indexOf(name));
  }

  private indexOf(name: string): number {
    const tokens = [...this.source.matchAll(/'[^']*'|"[^"]*"|\.?[\p{L}\d_$]+/gu)];
    return tokens.find(([token]) => token === name)?.index ?? 0;
  }

  private refuse(message: string, near: string): never {
    throw new ExpressionError(`${message}.`, Math.max(0, this.source.indexOf(near)));
  }
}

export function compileExpression(source: string, names: Names): Expression {
  if (source.length > MAX_EXPRESSION_LENGTH)
    throw new ExpressionError(`An expression has at most ${MAX_EXPRESSION_LENGTH} characters.`);
  return new Compiler(source, names).expression(parse(source));
}
