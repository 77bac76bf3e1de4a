import type { Value } from '../../protocol/elements';
import {
  decodeErrorList,
  logicPaths,
  modeName,
  stateName,
  type ActiveError,
} from '../../protocol/standard-application';
import type { ParameterTree } from '../../protocol/tree';

/** The level of the one error that stands for a list which cannot be decoded. */
export const UNREADABLE = 'UNREADABLE';

/** What a machine's Logic shows. */
export interface Condition {
  state: number;
  /** Undefined for an application that has no modes. */
  mode: number | undefined;
  errors: ActiveError[];
}

/** Not every application has modes or an error list. */
export function conditionPaths(tree: ParameterTree): string[] {
  return [logicPaths.state, ...[logicPaths.mode, logicPaths.activeErrors].filter((path) => tree.leaves.has(path))];
}

function errorsOf(list: Value | undefined): ActiveError[] {
  try {
    return Buffer.isBuffer(list) ? decodeErrorList(list) : [];
  } catch {
    return [{ level: UNREADABLE, code: 0, subsystem: 0, info: 0 }];
  }
}

export function conditionOf(values: Partial<Record<string, Value>>): Condition {
  const mode = values[logicPaths.mode];
  return {
    state: Number(values[logicPaths.state]),
    mode: mode === undefined ? undefined : Number(mode),
    errors: errorsOf(values[logicPaths.activeErrors]),
  };
}

export interface NamedCondition {
  state: string;
  mode: string | null;
  errors: ActiveError[];
}

export function byName({ state, mode, errors }: Condition): NamedCondition {
  return { state: stateName(state), mode: mode === undefined ? null : modeName(mode), errors };
}

export function inWords(condition: Condition): string {
  const { state, mode, errors } = byName(condition);
  const listed = errors.map(({ level, code }) => `${level} ${code}`).join(', ');
  return `The state is ${state}${mode === null ? '' : ` and the mode ${mode}`}. Active errors: ${listed || 'none'}.`;
}
