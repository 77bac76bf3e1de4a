import assert from 'node:assert/strict';
import fc from 'fast-check';
import { recordMaker } from '../../src/support/record-maker';

describe('objects of values by path', () => {
  it('take any text as a key, and as nothing else', () => {
    const odd = fc.constantFrom(
      '__proto__',
      'constructor',
      '": process.exit(1), "',
      '\\',
      '\u2028',
      '${x}',
      '*/',
      '\ud800',
    );
    fc.assert(
      fc.property(
        fc.uniqueArray(fc.oneof(odd, fc.string({ unit: 'binary' }))),
        fc.constantFrom(0, 2001),
        (some, padding) => {
          const keys = [...some, ...Array.from({ length: padding }, (_, index) => `root/${index}`)];
          const values = keys.map((_key, index) => [index]);
          assert.deepEqual(
            recordMaker(keys)(values),
            Object.fromEntries(keys.map((key, index) => [key, values[index]])),
          );
        },
      ),
    );
  });
});
