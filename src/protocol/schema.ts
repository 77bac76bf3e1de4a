import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, Type } from 'protobufjs';

const { root } = parse(readFileSync(join(__dirname, '../../proto/motorcortex.proto'), 'utf8'));
const definitions = root.nested?.motorcortex as unknown as { nestedArray: unknown[]; nested: Record<string, unknown> };

// A proto2 enum drops numbers that it does not list, and a required field then fails the whole message.
for (const message of definitions.nestedArray) {
  if (!(message instanceof Type)) continue;
  for (const field of message.fieldsArray) {
    const declared = definitions.nested[field.type];
    if (declared === undefined || declared instanceof Type) continue;
    field.type = 'uint32';
    field.resolved = false;
    field.resolvedType = null;
    delete field.options?.default;
  }
}
root.resolveAll();

export function protoType(name: string): Type {
  return root.lookupType(`motorcortex.${name}`);
}
