import assert from 'node:assert/strict';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { differs } from '../../src/protocol/compare-values';
import { decodeValue } from '../../src/protocol/decode-value';
import { encodeValue } from '../../src/protocol/encode-value';
import { infoFromSpec } from '../../src/protocol/parameter-spec';

const shape = (type, length = undefined) => infoFromSpec('root/x', { type, length });
const roundTrip = (type, value, length = undefined) =>
  decodeValue(shape(type, length), encodeValue(shape(type, length), value));
const refused = (type, value, length = undefined) =>
  assert.throws(() => encodeValue(shape(type, length), value), { code: 'INVALID_VALUE', message: /"root\/x" \([A-Z]/ });

describe('values', () => {
  for (const bits of [8, 16, 32, 64]) {
    for (const signed of [true, false]) {
      const type = `${signed ? '' : 'u'}int${bits}`;
      const min = signed ? -(2n ** BigInt(bits - 1)) : 0n;
      const max = min + 2n ** BigInt(bits) - 1n;
      const asRead = (value) => (Number.isSafeInteger(Number(value)) ? Number(value) : String(value));

      it(`${type} round-trips up to its limits, and no further`, () => {
        const values = fc.array(fc.oneof(fc.constantFrom(min, max), fc.bigInt({ min, max })), { minLength: 2 });
        fc.assert(
          fc.property(values, (list) => {
            assert.deepEqual(roundTrip(type, list, list.length), list.map(asRead));
            assert.equal(roundTrip(type, asRead(list[0])), asRead(list[0]));
          }),
        );
        for (const value of [min - 1n, max + 1n, String(max + 1n), 1.5, '1.5', '1.00000000000000001'])
          refused(type, value);
      });
    }
  }

  it('floats round-trip', () => {
    const finite = { noNaN: true, noDefaultInfinity: true };
    fc.assert(fc.property(fc.double(finite), (value) => Object.is(roundTrip('double', value), value)));
    fc.assert(fc.property(fc.float(finite), (value) => Object.is(roundTrip('float', value), value)));
  });

  it('text, booleans and opaque data round-trip', () => {
    const text = fc.string({ unit: 'binary' }).filter((each) => !each.includes('\0'));
    fc.assert(fc.property(text, (value) => roundTrip('string', value, Buffer.byteLength(value) + 1) === value));
    fc.assert(
      fc.property(fc.array(fc.boolean(), { minLength: 2 }), (list) =>
        assert.deepEqual(roundTrip('bool', list, list.length), list),
      ),
    );
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 1 }), (bytes) => roundTrip('bytes', bytes, bytes.length).equals(bytes)),
    );
  });

  it('accepts what MQTT and dashboards send', () => {
    assert.equal(roundTrip('double', ' 12.5 '), 12.5);
    assert.equal(roundTrip('int32', '1e3'), 1000);
    assert.equal(roundTrip('int32', '7.0'), 7);
    assert.deepEqual(roundTrip('bool', ['true', 'ON', '1', 1, 'false', 'off', '0', 0], 8), [
      true,
      true,
      true,
      true,
      false,
      false,
      false,
      false,
    ]);
    assert.deepEqual(roundTrip('double', runInNewContext('new Float32Array([1, 2])'), 2), [1, 2]);
    assert.deepEqual(roundTrip('bytes', JSON.parse(JSON.stringify(Buffer.from([1, 2]))), 2), Buffer.from([1, 2]));
  });

  it('refuses whatever would change on the way', () => {
    for (const value of [
      NaN,
      Infinity,
      null,
      undefined,
      '',
      ' ',
      'abc',
      '0x10',
      true,
      {},
      [],
      [[1]],
      '1e999',
      '1e-999',
      2n ** 60n + 1n,
    ]) {
      refused('double', value);
    }
    for (const value of [1e39, 1e-50]) refused('float', value);
    for (const value of [2, 'yes', null, 'constructor']) refused('bool', value);
    for (const value of ['four', 'äö', 'a\0b', '\ud800', 5]) refused('string', value, 4);
    refused('uint8', 300);
    refused('int64', 2 ** 60);
    refused('double', [1, 2, 3], 2);
    refused('double', Buffer.from('12'), 6);
    refused('double', new Array(2), 2);
    refused('bytes', Buffer.alloc(3), 2);
    assert.throws(() => encodeValue(shape('double'), '1,5'), /"1,5".*comma is ambiguous/);
    assert.throws(() => encodeValue(shape('double', 6), 1, { start: 1, length: 3 }), /names 3 elements/);
  });

  it('compares within a deadband', () => {
    assert.equal(differs([NaN, 1], [NaN, 1]), false);
    assert.equal(differs(1, 1.5, 0.5), false);
    assert.equal(differs(1, NaN, 0.5), true);
    assert.equal(differs(true, false, 5), true);
    assert.equal(differs('9007199254740993', '9007199254740994', 1), false);
    assert.equal(differs('9007199254740993', '9007199254740995', 1), true);
  });
});
