import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Enum, parse, Type } from 'protobufjs';
import * as enums from '../../src/protocol/enums';
import { messageHashes } from '../../src/protocol/messages';
import { root } from '../support/processes';
import { python } from '../../scripts/vendor-python';

describe("the schema, against the vendor's package", () => {
  let theirs;
  const ours = parse(readFileSync(join(root, 'proto/motorcortex.proto'), 'utf8'), { keepCase: true }).root.resolveAll()
    .nested.motorcortex.nestedArray;
  const byName = (items, describe) => Object.fromEntries(items.map((item) => [item.name, describe(item)]));
  before(
    () => (theirs = JSON.parse(execFileSync(python(), [join(__dirname, 'vendor_schema.py')], { encoding: 'utf8' }))),
  );

  it('has the same messages, field by field', () => {
    const rule = (field) => (field.repeated ? 'repeated' : field.required ? 'required' : 'optional');
    const describeField = (field) => `${rule(field)} ${field.type} ${field.id} ${field.options?.default ?? ''}`.trim();
    const messages = ours.filter((item) => item instanceof Type);
    assert.deepEqual(
      byName(messages, (message) => byName(message.fieldsArray, describeField)),
      theirs.messages,
    );
  });

  it('has the same enums, in the proto file and in the code', () => {
    assert.deepEqual(
      byName(
        ours.filter((item) => item instanceof Enum),
        ({ values }) => ({ ...values }),
      ),
      theirs.enums,
    );
    const {
      Status: StatusCode,
      Kind: ParameterType,
      Flag: ParameterFlag,
      DataType,
      OffsetType,
      UserGroup,
      ErrorLevel,
      Unit,
    } = enums;
    for (const [name, values] of Object.entries({
      StatusCode,
      ParameterType,
      ParameterFlag,
      DataType,
      OffsetType,
      UserGroup,
      ErrorLevel,
      Unit,
    })) {
      assert.deepEqual(
        values,
        Object.fromEntries(Object.entries(theirs.enums[name]).filter(([key]) => !key.endsWith('_undefined'))),
      );
    }
  });

  it('has the same type hashes', () => {
    for (const [type, hash] of Object.entries(messageHashes)) assert.equal(hash, theirs.hashes[type], type);
  });
});
