import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Enum, Namespace, parse, Root, Type } from 'protobufjs';

const root = new Root();
for (const file of ['motorcortex', 'motion', 'motion-v1']) {
  parse(readFileSync(join(__dirname, `../../proto/${file}.proto`), 'utf8'), root);
}

// A proto2 enum drops numbers that it does not list, and a required field then fails the whole message.
for (const message of root.nestedArray.flatMap((each) => (each instanceof Namespace ? each.nestedArray : []))) {
  if (!(message instanceof Type)) continue;
  for (const field of message.fieldsArray) {
    if (!message.lookup(field.type, [Enum])) continue;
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

/** A name that ends in V1 stands for the message of that version's package. */
export function motionType(name: string): Type {
  return root.lookupType(name.endsWith('V1') ? `motion_spec_v1.${name.slice(0, -2)}` : `motion_spec.${name}`);
}
