import { describe } from '../../support/text';

const MAX_VARIABLE_LENGTH = 64 * 1024;

/** Variables are saved with the machine, so they hold only what JSON can, and share nothing with messages. */
export function storable(value: unknown): unknown {
  if (typeof value === 'boolean' || Number.isFinite(value)) return value;
  const json = typeof value === 'number' ? undefined : (JSON.stringify(value) as string | undefined);
  if (json === undefined) throw new Error(`a variable cannot hold ${describe(value)}`);
  if (json.length > MAX_VARIABLE_LENGTH)
    throw new Error(`a variable holds at most ${MAX_VARIABLE_LENGTH} characters of JSON`);
  return JSON.parse(json);
}
