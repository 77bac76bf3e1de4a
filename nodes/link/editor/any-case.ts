import { isList, isRecord } from '../../../src/support/collections';
import { fold } from '../../../src/support/text';
import type { JsonObject } from '../../kit/editor/json-patch';

/** Reads and writes a linking.json under the keys as its author spelt them. */

const keyIn = (object: JsonObject, key: string): string =>
  Object.keys(object).find((each) => fold(each) === fold(key)) ?? key;

export function read(object: JsonObject, key: string): unknown {
  return object[keyIn(object, key)];
}

/** Undefined removes the key. */
export function write(object: JsonObject, key: string, value: unknown): void {
  object[keyIn(object, key)] = value;
}

/** A list of objects, or one in its place. */
export function itemsOf(object: JsonObject, key: string): JsonObject[] {
  const value = read(object, key);
  return (isList(value) ? value : [value]).filter(isRecord);
}

export function addItem(object: JsonObject, key: string, item: JsonObject): void {
  write(object, key, [...itemsOf(object, key), item]);
}

export function removeItem(object: JsonObject, key: string, item: JsonObject): void {
  write(
    object,
    key,
    itemsOf(object, key).filter((other) => other !== item),
  );
}

/** The object under `key`, which is made when it is first written to. */
export function partOf(object: JsonObject, key: string): JsonObject {
  const [part = {}] = itemsOf(object, key);
  if (!isRecord(read(object, key))) write(object, key, part);
  return part;
}
