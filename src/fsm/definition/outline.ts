import type { JsonDocument, JsonPath } from '../../support/json-document';
import { quote } from '../../support/text';
import type { DefinitionSource, StateSource } from './schema';

export const MAX_STATES = 1000;
const MAX_NESTING = 16;

export interface PlacedState {
  source: StateSource;
  path: JsonPath;
  parent?: string;
}

/** All states by name, each before those inside it. Undefined past a limit. */
export function outlineOf({ states }: DefinitionSource, document: JsonDocument): Map<string, PlacedState> | undefined {
  const outline = new Map<string, PlacedState>();
  let count = 0;
  const refuse = (path: JsonPath, message: string): false => {
    document.error(path, message);
    return false;
  };
  const add = (level: DefinitionSource['states'], at: JsonPath, depth: number, parent?: string): boolean =>
    Object.entries(level).every(([name, source]) => {
      if (++count > MAX_STATES) return refuse(['states'], `A machine has at most ${MAX_STATES} states.`);
      if (depth > MAX_NESTING) return refuse(at, `States nest at most ${MAX_NESTING} deep.`);
      const [path, first] = [[...at, name], outline.get(name)];
      if (first) {
        const place = first.parent === undefined ? 'at the top level' : `in ${quote(first.parent)}`;
        document.error(path, `There is a state ${quote(name)} ${place} too. Each needs a name of its own.`, 'key');
      } else outline.set(name, { source, path, parent });
      return add(source.states ?? {}, [...path, 'states'], depth + 1, name);
    });
  return add(states, ['states'], 1) ? outline : undefined;
}
