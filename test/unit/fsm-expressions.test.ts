import assert from 'node:assert/strict';
import fc from 'fast-check';
import jsep from 'jsep';
import { compileExpression } from '../../src/fsm/definition/expression';
import { storable } from '../../src/fsm/definition/storable';
import { DataType } from '../../src/protocol/enums';

const names = (signals, more = {}) => ({ signals: new Set(signals), variables: new Set(), hint: () => '', ...more });

/** `signals` has a type's name and a value for each. */
function evaluate(source, signals = {}, scope = {}) {
  return compileExpression(source, names(Object.keys(signals))).evaluate(
    { signal: (name) => signals[name][1], typeOf: (name) => DataType[signals[name][0]], ...scope },
    undefined,
  );
}

const asRead = (integer) => (Number.isSafeInteger(Number(integer)) ? Number(integer) : String(integer));

describe('integers in expressions', () => {
  const cases = [
    ['(a & 0x80000000) > 0', 'UINT32', 2 ** 31 + 1, true],
    ['a | 2', 'UINT32', 2 ** 31 + 1, 2 ** 31 + 3],
    ['(a & 0x80000000) > 0', 'INT32', -1, true],
    ['a | 1 << 31', 'INT32', 1, 1 - 2 ** 31],
    ['a & 0xFFFF', 'INT16', -1, 65535],
    ['~a', 'UINT16', 5, 65530],
    ['~a >> 4', 'UINT8', 1, 15],
    ['0xFFFF & ~a', 'UINT8', 1, 0xfffe],
    ['a >>> 0', 'INT32', -1, 2 ** 32 - 1],
    ['a >>> 0', 'INT64', -1, '18446744073709551615'],
    ['a | 0', 'DOUBLE', -2.7, -2],
    ['a[1] | 0b101', 'UINT64', [0, '9223372036854775808'], '9223372036854775813'],
    ['a == 9007199254740993', 'INT64', '9007199254740992', false],
    ['a === 9007199254740992', 'INT64', '9007199254740992', true],
    ['a == -9223372036854775807', 'INT64', '-9223372036854775807', true],
    ['a + 1', 'UINT64', '9007199254740992', '9007199254740993'],
    ['a - 9007199254740992', 'UINT64', '9007199254740993', 1],
    ['a % 2', 'UINT64', '9007199254740993', 1],
    ["a == '007'", 'STRING', '7', false],
    ["'0x1F' + a", 'INT8', 1, '0x1F1'],
  ];
  for (const [source, type, value, expected] of cases) {
    it(`${source} is ${expected} for the ${type} ${value}`, () => {
      assert.equal(evaluate(source, { a: [type, value] }), expected);
    });
  }

  for (const type of ['INT8', 'UINT8', 'INT16', 'UINT16', 'INT32', 'UINT32', 'INT64', 'UINT64']) {
    it(`agree with BigInt on ${type}`, () => {
      const bits = Number(/\d+/.exec(type)[0]);
      const wrap = (integer) => (type.startsWith('U') ? BigInt.asUintN(bits, integer) : BigInt.asIntN(bits, integer));
      const word = fc.bigInt(-(2n ** 63n), 2n ** 64n).map(wrap);
      const agrees = (a, other, near, count) => {
        const [b, n] = [near ? wrap(a ^ 1n) : other, BigInt(count)];
        const expected = {
          'a & b': a & b,
          'a | b': a | b,
          'a ^ b': a ^ b,
          '~a': wrap(~a),
          'a | ~b': wrap(a | ~b),
          [`a & ~(1 << ${n})`]: a & ~(1n << n),
          [`a << ${n}`]: a << n,
          [`a >> ${n}`]: a >> n,
          [`a >>> ${n}`]: BigInt.asUintN(Math.max(bits, 32), a) >> n,
          [`bit(a, ${n})`]: BigInt.asUintN(64, a).toString(2).padStart(64, '0')[63 - count] === '1',
          [`0x${BigInt.asUintN(bits, a).toString(16)}`]: BigInt.asUintN(bits, a),
          [`0b${BigInt.asUintN(bits, a).toString(2)}`]: BigInt.asUintN(bits, a),
          [String(a)]: a,
          'a < b': a < b,
          'a >= b': a >= b,
          [`a > ${b}`]: a > b,
          [`a <= ${b}`]: a <= b,
          [`a == ${b}`]: a === b,
          [`a === ${a}`]: true,
        };
        for (const [source, right] of Object.entries(expected)) {
          const result = storable(evaluate(source, { a: [type, asRead(a)], b: [type, asRead(b)] }));
          assert.equal(result === 0 ? 0 : result, typeof right === 'bigint' ? asRead(right) : right, source);
        }
      };
      fc.assert(fc.property(word, word, fc.boolean(), fc.nat(63), agrees), { seed: 1, numRuns: 100 });
    });
  }

  it('fail on a bit or a shift that does not exist', () => {
    assert.throws(() => evaluate('bit(1, a)', { a: ['INT8', 64] }), /numbered 0 to 63/);
    assert.throws(() => evaluate('bit(a, 0)', { a: ['DOUBLE', 1.5] }), /not a whole number/);
    assert.throws(() => evaluate('1 << a', { a: ['INT8', -1] }), /0 to 64 bits/);
    assert.throws(() => evaluate('1 << 64 << 64'), /at most 128 bits/);
    assert.throws(() => evaluate('0x10000000000000000'), /more than 64 bits/);
  });

  it('leave jsep as it is for its other users', () => {
    assert.equal(evaluate('0x10'), 16);
    assert.throws(() => jsep('0x10'));
  });
});

describe('a comparison with a FLOAT', () => {
  const stored = Math.fround(0.1);

  it('is made at its precision', () => {
    const signals = { gain: ['FLOAT', stored], gains: ['FLOAT', [0, stored]], limit: ['DOUBLE', 0.1] };
    for (const source of ['gain <= 0.1', '0.1 == gain', "gain == '0.1'", 'gains[1] === limit', 'abs(gain) <= 0.1'])
      assert.equal(evaluate(source, signals), true, source);
    for (const source of ['gain > 0.1', 'gain != 0.1', 'gain <= 0.09999999', 'gain >= 1e39'])
      assert.equal(evaluate(source, signals), false, source);
  });

  it('leaves a DOUBLE alone', () => {
    assert.equal(evaluate('gain <= 0.1', { gain: ['DOUBLE', stored] }), false);
  });
});

describe('edges and timers in expressions', () => {
  it('are listed once each, however they are spaced, with their signals', () => {
    const { watches, signals } = compileExpression(
      'rose(bit(a, 3)) || rose( bit(a,3) ) || fell(bit(a, 3)) || held(b, 1) && held(b, 2)',
      names(['a', 'b']),
    );
    assert.deepEqual(
      [watches.map(({ kind }) => kind), signals],
      [
        ['rose', 'fell', 'held'],
        ['a', 'b'],
      ],
    );
  });

  it('time a condition, in the unit of the definition', () => {
    const heldFor = (ms, time, a = true) => evaluate(`held(a, ${time})`, { a: ['BOOL', a] }, { heldMs: () => ms });
    assert.deepEqual(
      [heldFor(199, "'200 ms'"), heldFor(200, "'200 ms'"), heldFor(1999, '1 + 1'), heldFor(2000, '1 + 1')],
      [false, true, false, true],
    );
    assert.deepEqual([heldFor(undefined, 0), heldFor(0, 0), heldFor(5000, 1, false)], [false, true, false]);
    const inMs = compileExpression('held(true, 5)', names([], { timeUnit: 'ms' }));
    assert.equal(inMs.evaluate({ heldMs: () => 5 }, undefined), true);
  });

  it('fail when their argument does', () => {
    for (const source of ['held(a > 1, 1)', 'rose(a > 1)'])
      assert.throws(() => evaluate(source, { a: ['STRING', 'x'] }), /not a number/);
  });

  it('give way to a signal named timeInState', () => {
    assert.equal(evaluate('timeInState', {}, { timeInState: 3 }), 3);
    assert.equal(evaluate('timeInState', { timeInState: ['INT8', 7] }, { timeInState: 3 }), 7);
  });
});
