import assert from 'node:assert/strict';
import { overlaps, SpanIndex } from '../../src/links/loops';
import { planLinks } from '../../src/links/plan';
import { readRules } from '../../src/links/rules';
import { scaleFor } from '../../src/links/scaling';
import { DataType } from '../../src/protocol/enums';
import { infoFromSpec } from '../../src/protocol/parameter-spec';
import { ParameterTree } from '../../src/protocol/tree';
import { link, rulesText } from '../support/packages';

const specs = {
  a: {},
  b: {},
  c: {},
  v: { length: 6 },
  w: { length: 6 },
  out: { kind: 'output' },
  n: { type: 'int32' },
  s: { type: 'string' },
  t: { type: 'string' },
};
const side = {
  controller: '',
  tree: new ParameterTree(
    Object.entries(specs).map(([name, spec]) => infoFromSpec(`root/Plant/${name}`, spec)),
    1,
  ),
};

function outcomes(group, options = {}) {
  const plan = planLinks(readRules(rulesText(group)).groups, {
    mode: 'Simulation',
    source: side,
    destination: side,
    ...options,
  });
  const keys = plan.links.map(({ source, destination }) =>
    `${source.key} ${destination.key}`.replaceAll('root/Plant/', ''),
  );
  return plan.verdicts.map(({ error, idle }) => error?.message ?? idle ?? keys.shift() ?? 'preset');
}

describe('the link planner', () => {
  it('searches a large tree for the first missing paths only, and reports them all', () => {
    const info = infoFromSpec('root/Plant/a', {});
    const entries = Array.from({ length: 9999 }, (_, index) => ({
      ...info,
      path: `root/Plant/m${index % 100}/p${index}`,
    }));
    const large = { controller: '', tree: new ParameterTree(entries, 1) };
    const messages = outcomes({ Links: Array(300).fill(link('m1/q1', 'm1/p1')) }, { source: large });
    const count = (text) => messages.filter((message) => message.includes(text)).length;
    assert.deepEqual([count('There is no parameter'), count('Did you mean')], [300, 100]);
  });

  it('finds each overlap once, anywhere in a long array', () => {
    const spans = [0, 1, 255, 256, 257, 511, 512, 700, 5000].flatMap((start) =>
      [1, 2, 255, 256, 257, 6000].map((length) => ({ slot: 'v', start, end: start + length })),
    );
    const index = new SpanIndex<number>();
    spans.forEach((span, at) => index.add(span, at));
    for (const span of spans) {
      const expected = spans.flatMap((other, at) => (overlaps(span, other) ? [at] : []));
      assert.deepEqual(
        [...index.overlapping(span)].sort((a, b) => a - b),
        expected,
      );
    }
  });

  it('takes the length of an end with only an Index from the other end', () => {
    const links = [
      link('a', { Path: 'v', Index: 5 }),
      link({ Path: 'w', Index: 2 }, 'b'),
      link({ Path: 'w', Index: 1, Length: 3 }, { Path: 'v', Index: 0 }),
    ];
    assert.deepEqual(outcomes(links), ['a v[5]', 'w[2] b', 'w[1..3] v[0..2]']);
  });

  const refusals = [
    [link('a', 'n'), /types differ/],
    [link('a', 'v'), /sizes differ/],
    [link({ Path: 'v', Index: 5, Length: 2 }, { Path: 'w', Index: 0 }), /Element 6 lies outside/],
    [link('a', 'out'), /OUTPUT/],
    [link('s', 't', { Gain: 2 }), /need numbers/],
    [link('a', 'bb'), /no parameter/],
  ];
  for (const [rule, reason] of refusals)
    it(`refuses: ${reason.source}`, () => assert.match(outcomes([rule])[0], reason));

  it('refuses a second source for one element only', () => {
    const [first, beside, second] = outcomes([
      link('a', { Path: 'v', Index: 1 }),
      link('a', { Path: 'v', Index: 2 }),
      link('w', 'v'),
    ]);
    assert.deepEqual([first, beside], ['a v[1]', 'a v[2]']);
    assert.match(second, /two sources/);
  });

  it('refuses the links of a loop when asked, and no others', () => {
    const links = [
      link('a', 'b'),
      link('b', 'a'),
      link('b', 'c'),
      link({ Path: 'v', Index: 0 }, { Path: 'v', Index: 1 }),
      link('w', 'w'),
    ];
    assert.deepEqual(
      outcomes(links, { refuseLoops: true }).map((text) => /loop/.test(text)),
      [true, true, false, false, true],
    );
    assert.deepEqual(
      outcomes(links, { refuseLoops: true, destination: { ...side, controller: 'other' } }),
      outcomes(links),
    );
  });

  it('checks presets', () => {
    const preset = (Path, rest) => ({ Path: `root/Plant/${Path}`, ...rest });
    const SetParameters = [
      preset('v', { Index: 1, Length: 2, Value: 0 }),
      preset('out', { Value: 1, Force: true }),
      preset('out', { Value: 1 }),
      preset('n', { Value: 0.5 }),
    ];
    assert.deepEqual(
      outcomes({ SetParameters }).map((text) => /preset|OUTPUT|whole/.exec(text)[0]),
      ['preset', 'preset', 'OUTPUT', 'whole'],
    );
    assert.deepEqual(outcomes({ Enable: false, Links: [link('a', 'b')] }), ['Its group is disabled.']);
  });

  it('rounds halves away from zero, saturates, and keeps 64 bits', () => {
    assert.deepEqual([5, -5, 1, 127].map(scaleFor(DataType.INT8, 0.5, 0)), [3, -3, 1, 64]);
    assert.deepEqual([200, 0].map(scaleFor(DataType.UINT8, 2, -1)), [255, 0]);
    assert.deepEqual(['9007199254740993', '9223372036854775807'].map(scaleFor(DataType.INT64, 1, 2)), [
      9007199254740995n,
      2n ** 63n - 1n,
    ]);
    assert.equal(scaleFor(DataType.UINT64, 1.5, 0)('18446744073709551615'), 2n ** 64n - 1n);
    assert.deepEqual([true, false].map(scaleFor(DataType.BOOL, -1, 1)), [0, 1]);
  });
});
