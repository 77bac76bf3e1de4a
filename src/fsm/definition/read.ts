import { JsonDocument, type Diagnostic, type JsonPath } from '../../support/json-document';
import { didYouMean, messageOf, quote } from '../../support/text';
import { validate } from '../../support/validate';
import { toMilliseconds, type Duration } from '../duration';
import { compileExpression, type Expression, type Names, type Watch } from './expression';
import { unreachableStates } from './graph';
import type { Action, Branch, Definition, Handlers, StateModel } from './model';
import { outlineOf, type PlacedState } from './outline';
import { definitionSchema, type ActionSource, type BranchSource, type DefinitionSource } from './schema';
import { storable } from './storable';
import { ExpressionError } from './syntax';

export const MAX_DEFINITION_LENGTH = 1024 * 1024;
/** Finding the nearest name is slow where there are many, and only the first faults are read anyway. */
const MAX_HINTS = 20;

const VERBS = ['set', 'send', 'raise', 'queue', 'error'] as const;
/** The keys that may stand beside each verb. */
const COMPANIONS: Record<(typeof VERBS)[number], readonly string[]> = {
  set: ['value', 'expr'],
  send: ['value', 'expr'],
  raise: ['value', 'expr'],
  queue: ['value', 'expr', 'priority', 'timeout', 'onTimeout'],
  error: ['level'],
};

function each<Item, Result>(
  items: Item | Item[] | undefined,
  path: JsonPath,
  read: (item: Item, path: JsonPath) => Result,
): Result[] {
  if (items === undefined) return [];
  return Array.isArray(items) ? items.map((item, index) => read(item, [...path, index])) : [read(items, path)];
}

function constant(value: unknown): Expression {
  const evaluate = typeof value === 'object' && value !== null ? () => structuredClone(value) : () => value;
  return { source: JSON.stringify(value), signals: [], watches: [], evaluate };
}

/** Checks what the schema cannot, and builds the model. It goes on after a fault, so that all are found at once. */
class Reader {
  private readonly names: Names;
  private readonly readSignals = new Set<string>();
  private readonly safe = new Map<string, unknown>();
  /** Those of the state that is being read. */
  private readonly watches = new Map<string, Watch>();

  constructor(
    private readonly source: DefinitionSource,
    private readonly outline: ReadonlyMap<string, PlacedState>,
    private readonly document: JsonDocument,
  ) {
    this.names = {
      signals: new Set(Object.keys(source.signals ?? {})),
      variables: new Set(Object.keys(source.variables ?? {})),
      timeUnit: source.timeUnit,
      hint: (name, known) => (document.diagnostics.length < MAX_HINTS ? didYouMean(name, known()) : ''),
    };
  }

  read(): Definition {
    const { initial, timeUnit = 's', variables = {}, on, when } = this.source;
    const signals = this.signals();
    for (const [name, value] of Object.entries(variables)) this.checkStorable(value, ['variables', name]);
    this.stateName(initial, ['initial']);
    return {
      initial,
      timeUnit,
      signals,
      safe: this.safe,
      variables: new Map(Object.entries(variables)),
      on: this.handlers(on, ['on']),
      when: each(when, ['when'], (branch, at) => this.branch(branch, at)),
      watches: this.takeWatches(),
      states: new Map([...this.outline].map(([name, state]) => [name, this.state(state)])),
      readSignals: this.readSignals,
    };
  }

  private signals(): Map<string, string> {
    const paths = new Map<string, string>();
    for (const [name, signal] of Object.entries(this.source.signals ?? {})) {
      const at = ['signals', name];
      const { path, safe } = typeof signal === 'string' ? { path: signal, safe: undefined } : signal;
      if (this.names.variables.has(name)) this.document.error(at, `${quote(name)} is a variable too.`, 'key');
      if (path.trim() === '') this.document.error(at, 'The path is blank.');
      paths.set(name, path);
      if (safe === undefined) continue;
      this.checkStorable(safe, [...at, 'safe']);
      this.safe.set(name, safe);
    }
    return paths;
  }

  private state(state: PlacedState): StateModel {
    const { source, path, parent } = state;
    const { initial, history = false, enter, exit, on, when, after } = source;
    this.checkChildren(state);
    return {
      parent,
      initial,
      history,
      hold: this.hold(state),
      enter: this.actions(enter, [...path, 'enter']),
      exit: this.actions(exit, [...path, 'exit']),
      on: this.handlers(on, [...path, 'on']),
      when: each(when, [...path, 'when'], (branch, at) => this.branch(branch, at)),
      after: after && {
        ...this.branch(after, [...path, 'after']),
        ms: this.time(after.time, [...path, 'after', 'time']) ?? 0,
        written: typeof after.time === 'number' ? `${after.time} ${this.source.timeUnit ?? 's'}` : after.time,
      },
      watches: this.takeWatches(),
    };
  }

  private takeWatches(): Watch[] {
    const watches = [...this.watches.values()];
    this.watches.clear();
    return watches;
  }

  private checkChildren({ source, path }: PlacedState): void {
    const { initial, states = {} } = source;
    const children = Object.keys(states);
    if (children.length === 0) {
      for (const key of ['initial', 'history'] as const)
        if (source[key]) this.document.error([...path, key], `"${key}" needs "states" beside it.`, 'key');
    } else if (initial === undefined) {
      this.document.error(path, '"initial" is missing: name the one of its states that is entered first.', 'key');
    } else if (!Object.hasOwn(states, initial)) {
      const hint = this.names.hint(initial, () => children);
      this.document.error([...path, 'initial'], `There is no state ${quote(initial)} directly in this one.${hint}`);
    }
  }

  private hold({ source, path }: PlacedState): Map<string, unknown> {
    const { signals } = this.names;
    const hold = new Map(Object.entries(source.hold ?? {}));
    for (const [name, value] of hold) {
      const at = [...path, 'hold', name];
      if (!signals.has(name)) {
        this.document.error(at, `There is no signal ${quote(name)}.${this.names.hint(name, () => signals)}`, 'key');
      } else if (!this.safe.has(name)) {
        const advice = 'Write the signal as {"path": "…", "safe": …}.';
        this.document.error(at, `${quote(name)} is held, so it needs a safe value. ${advice}`, 'key');
      }
      this.checkStorable(value, at);
    }
    return hold;
  }

  private checkStorable(value: unknown, path: JsonPath): void {
    try {
      storable(value);
    } catch (error) {
      this.document.error(path, `This value has the limits of a variable, and ${messageOf(error)}.`);
    }
  }

  private handlers(handlers: DefinitionSource['on'], path: JsonPath): Handlers {
    const read = (branch: string | BranchSource, at: JsonPath): Branch =>
      typeof branch === 'string' ? { do: [], to: this.stateName(branch, at) } : this.branch(branch, at);
    return new Map(
      Object.entries(handlers ?? {}).map(([event, handler]) => [event, each(handler, [...path, event], read)]),
    );
  }

  private branch(branch: BranchSource, path: JsonPath): Branch {
    if (branch.until === undefined && (branch.timeout ?? branch.onTimeout) !== undefined) {
      this.document.error(path, '"timeout" and "onTimeout" limit an "until", and there is none here.');
    }
    return {
      if: this.expression(branch.if, [...path, 'if']),
      until: this.expression(branch.until, [...path, 'until']),
      do: this.actions(branch.do, [...path, 'do']),
      to: this.stateName(branch.to, [...path, 'to']),
      timeoutMs: this.time(branch.timeout, [...path, 'timeout']),
      onTimeout: this.stateName(branch.onTimeout, [...path, 'onTimeout']),
    };
  }

  private actions(actions: ActionSource | ActionSource[] | undefined, path: JsonPath): Action[] {
    return each(actions, path, (action, at) => this.action(action, at) ?? []).flat();
  }

  private action(action: ActionSource, path: JsonPath): Action | undefined {
    const verb = VERBS.find((candidate) => candidate in action);
    if (verb === undefined) this.document.error(path, `An action needs one of ${VERBS.join(', ')}.`);
    else {
      for (const key of Object.keys(action)) {
        if (key !== verb && !COMPANIONS[verb].includes(key))
          this.document.error([...path, key], `"${key}" does not go with "${verb}".`, 'key');
      }
    }
    if ('value' in action && 'expr' in action) this.document.error(path, 'Give "value" or "expr", not both.');
    const value = 'value' in action ? constant(action.value) : this.expression(action.expr, [...path, 'expr']);
    const { set, send, raise, queue, error, level = 'warning', priority = 'low' } = action;

    if (set !== undefined) {
      if (!('value' in action) && !('expr' in action)) this.document.error(path, '"set" needs a "value" or an "expr".');
      return { kind: this.settable(set, [...path, 'set']), name: set, value };
    }
    if (send !== undefined)
      return { kind: 'send', message: typeof send === 'string' ? { topic: send, payload: send } : send, value };
    if (raise !== undefined) return { kind: 'raise', name: raise, value };
    if (queue !== undefined) {
      const timeoutMs = this.time(action.timeout, [...path, 'timeout']);
      return {
        kind: 'queue',
        name: queue,
        value,
        priority,
        timeoutMs,
        onTimeout: this.stateName(action.onTimeout, [...path, 'onTimeout']),
      };
    }
    if (error === undefined) return undefined;
    return typeof error === 'number'
      ? { kind: 'error', level, code: error, message: '' }
      : { kind: 'error', level, code: 0, message: error };
  }

  private settable(name: string, path: JsonPath): 'write' | 'assign' {
    const { signals, variables } = this.names;
    if (!signals.has(name) && !variables.has(name)) {
      this.document.error(
        path,
        `There is no signal or variable ${quote(name)}.${this.names.hint(name, () => [...signals, ...variables])}`,
      );
    }
    return signals.has(name) ? 'write' : 'assign';
  }

  private stateName(name: string | undefined, path: JsonPath): string | undefined {
    const { outline } = this;
    if (name === undefined || outline.has(name)) return name;
    this.document.error(path, `There is no state ${quote(name)}.${this.names.hint(name, () => outline.keys())}`);
    return undefined;
  }

  private expression(source: string | undefined, path: JsonPath): Expression | undefined {
    try {
      const expression = source === undefined ? undefined : compileExpression(source, this.names);
      for (const signal of expression?.signals ?? []) this.readSignals.add(signal);
      for (const watch of expression?.watches ?? []) this.watches.set(watch.key, watch);
      return expression;
    } catch (error) {
      this.document.error(path, messageOf(error), error instanceof ExpressionError ? error.index : undefined);
      return undefined;
    }
  }

  private time(duration: Duration | undefined, path: JsonPath): number | undefined {
    try {
      return duration === undefined ? undefined : toMilliseconds(duration, this.source.timeUnit ?? 's');
    } catch (error) {
      this.document.error(path, messageOf(error));
      return undefined;
    }
  }
}

/** `definition` is present when there is no error. There may be warnings either way. */
export function readDefinition(text: string): { definition?: Definition; diagnostics: Diagnostic[] } {
  const document = new JsonDocument(text, { maxLength: MAX_DEFINITION_LENGTH });
  const { diagnostics } = document;
  const source = document.value === undefined ? undefined : validate(document, definitionSchema, document.value);
  const outline = source && outlineOf(source, document);
  if (!outline) return { diagnostics };
  const definition = new Reader(source, outline, document).read();
  if (document.failed) return { diagnostics };
  for (const name of unreachableStates(definition)) {
    document.warn(
      outline.get(name)?.path ?? [],
      `The state ${quote(name)} is unreachable: nothing leads to it.`,
      'key',
    );
  }
  return { definition, diagnostics };
}
