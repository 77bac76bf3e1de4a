import type { JSONPath } from 'jsonc-parser';
import { isList, isRecord, own } from '../../../../src/support/collections';
import type { JsonObject, Move } from '../../../kit/editor/json-patch';
import { shortForm, type Machine } from './long-form';

type Paths = Map<unknown, JSONPath>;

/** Where each list and object of the long form stands in the short form, outer ones first. */
function locate(long: unknown, short: unknown, path: JSONPath, paths: Paths): Paths {
  if (short === undefined || !(isList(long) || isRecord(long))) return paths;
  if (isList(long) && !isList(short)) return locate(long[0], short, path, paths);
  paths.set(long, path);
  if (isList(long) && isList(short)) long.forEach((item, index) => locate(item, short[index], [...path, index], paths));
  else if (isRecord(long) && isRecord(short))
    for (const [key, value] of Object.entries(long)) locate(value, own(short, key), [...path, key], paths);
  return paths;
}

const startsWith = (path: JSONPath, start: JSONPath): boolean => start.every((key, index) => key === path[index]);

/** Call the result after each edit. It gives the definition, and the parts that the edit took to another place. */
export function followMoves(machine: Machine): () => { definition: JsonObject; moves: Move[] } {
  let before = locate(machine, shortForm(machine), [], new Map());
  return () => {
    const definition = shortForm(machine);
    const after = locate(machine, definition, [], new Map());
    const moves: Move[] = [];
    for (const [part, to] of after) {
      const from = before.get(part);
      if (!from || (from.length === to.length && startsWith(from, to))) continue;
      if (!moves.some((outer) => startsWith(to, outer.to))) moves.push({ from, to });
    }
    before = after;
    return { definition, moves };
  };
}
