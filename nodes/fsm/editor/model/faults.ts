import { MAX_DEFINITION_LENGTH, readDefinition } from '../../../../src/fsm/definition/read';
import { formatPath, JsonDocument, type Diagnostic, type JsonPath } from '../../../../src/support/json-document';
import type { JsonObject } from '../../../kit/editor/json-patch';
import { longForm, WrongShape, type Machine } from './long-form';
import { actionsIn, placesIn, scopesIn, stateNames, transitionsIn, type Part } from './parts';

export interface Fault extends Pick<Diagnostic, 'severity' | 'path' | 'message'> {
  part: Part;
}

/** Undefined for a text in which an edit could hit the wrong thing: one with a name twice, or a misshapen part. */
export function editableForm(text: string, source: JsonObject): Machine | undefined {
  if (new JsonDocument(text, { maxLength: MAX_DEFINITION_LENGTH }).failed) return undefined;
  try {
    const machine = longForm(source);
    const names = stateNames(machine);
    return new Set(names).size === names.length ? machine : undefined;
  } catch (error) {
    if (error instanceof WrongShape) return undefined;
    throw error;
  }
}

/** Of the candidates, the one whose path is the longest beginning of `path`. */
export function nearest<Item>(path: string, candidates: readonly (readonly [string, Item])[]): Item | undefined {
  const around = candidates.filter(([start]) => path.startsWith(start) && /^(?:[.[]|$)/.test(path.slice(start.length)));
  return around.sort(([a], [b]) => b.length - a.length)[0]?.[1];
}

/** What is wrong with a machine as it is now, by the part and the field that it is wrong in. */
export class Faults {
  readonly all: Fault[] = [];
  private readonly paths = new Map<unknown, JsonPath>();
  private readonly parts: [string, Part][];

  /** `unsettable` has the reason for each parameter that is known to take no writes. */
  constructor(
    private readonly machine: Machine,
    unsettable: ReadonlyMap<unknown, string> = new Map(),
  ) {
    this.index(machine, []);
    const parts = [...scopesIn(machine), ...transitionsIn(machine).map(({ branch }) => branch)];
    this.parts = parts.map((part) => [this.pathOf(part), part]);
    for (const { severity, path, message } of readDefinition(JSON.stringify(machine)).diagnostics)
      this.add(severity, path, message);
    const checkWrite = (name: unknown, holder: object, key: string): void => {
      const reason = typeof name === 'string' && unsettable.get(machine.signals[name]?.path);
      if (reason) this.add('error', this.pathOf(holder, key), reason);
    };
    for (const [name, signal] of Object.entries(machine.signals))
      if (signal.safe !== undefined) checkWrite(name, signal, 'safe');
    for (const { state } of placesIn(machine))
      for (const name of Object.keys(state.hold)) checkWrite(name, state.hold, name);
    for (const action of actionsIn(machine)) checkWrite(action.set, action, 'set');
  }

  pathOf(holder: object, ...keys: string[]): string {
    return formatPath([...(this.paths.get(holder) ?? []), ...keys]);
  }

  of(part: Part | undefined): Fault[] {
    return this.all.filter((fault) => fault.part === part);
  }

  private add(severity: Fault['severity'], path: string, message: string): void {
    this.all.push({ severity, path, message, part: nearest(path, this.parts) ?? this.machine });
  }

  private index(value: unknown, path: JsonPath): void {
    if (typeof value !== 'object' || value === null) return;
    this.paths.set(value, path);
    for (const [key, item] of Object.entries(value)) this.index(item, [...path, Array.isArray(value) ? +key : key]);
  }
}
