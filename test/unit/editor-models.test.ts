import assert from 'node:assert/strict';
import fc from 'fast-check';
import { parseObject, patchJson, typedText, typedValue } from '../../nodes/editor/json-patch';
import { formatPathList, parsePathList } from '../../nodes/editor/path-csv';
import { TableModel } from '../../nodes/fsm/editor/table-model';
import { oven } from '../support/machines';

describe('path lists', () => {
  const [a, b] = ['root/A/x', 'root/B/y z'];
  const spellings = [
    `${a}, ${b}`,
    `"${a}";"${b}";`,
    `${a},mm\n${b},rad`,
    `Title\n\nname\tpath\nfirst\t${a}\nsecond\t${b}`,
    `sep=;\r\npath;copy of\r\n${a};root/C\r\n${b};`,
    `Paths\r${a}\r\r${b}\r${a}`,
  ];
  for (const text of spellings)
    it(`reads ${JSON.stringify(text)}`, () => assert.deepEqual(parsePathList(text), { paths: [a, b], skipped: 0 }));

  it('keeps a comma that is part of a path, and counts rows without one', () => {
    assert.deepEqual(parsePathList(`root/IO/left, upper\n${a}\nnonsense`), {
      paths: ['root/IO/left, upper', a],
      skipped: 1,
    });
  });

  it('reads back what it writes, and writes no formula', () => {
    const paths = fc.uniqueArray(fc.stringMatching(/^root\/[a-c,;" ]{0,6}z$/), { minLength: 1 });
    fc.assert(
      fc.property(paths, fc.constantFrom('csv', 'lines'), (list, format) =>
        assert.deepEqual(parsePathList(formatPathList(list, format)).paths, list),
      ),
    );
    assert.match(formatPathList(['=1+1'], 'csv'), /"'=1\+1"/);
  });
});

describe('editing JSON in place', () => {
  it('reaches any object from any other', () => {
    const { object } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.nat(3),
        fc.constant('//'),
        fc.array(tie('value'), { maxLength: 3 }),
        tie('object'),
      ),
      object: fc.dictionary(fc.constantFrom('a', 'b', 'c'), tie('value'), { noNullPrototype: true }),
    }));
    const commented = (value, comments) =>
      JSON.stringify(value, null, 1).replaceAll('\n', comments ? ' // note, "\n' : '\n');
    const check = (before, after, comments) =>
      assert.deepEqual(parseObject(patchJson(commented(before, comments), after)), after);
    fc.assert(fc.property(object, object, fc.boolean(), check), { numRuns: 2000 });
  });

  it('leaves comments, unknown keys and long numbers as they were', () => {
    const text = '{ // top\n "Odd": 18446744073709551615, "List": [\n {"a": 1}, // first\n {"a": 2} // second\n ] }';
    const model = parseObject(text);
    model.List.shift();
    assert.equal(
      patchJson(text, model).replace(/\s+/g, ' '),
      '{ // top "Odd": 18446744073709551615, "List": [ // first {"a": 2} // second ] }',
    );
  });

  it('shows a value as text that reads back as that value', () => {
    for (const value of [1.5, 'abc', '12', '', true, [1, 2], '18446744073709551615'])
      assert.deepEqual(typedValue(typedText(value)), value);
  });
});

describe('a state machine as a table', () => {
  it('changes nothing by itself', () => {
    const model = new TableModel(structuredClone(oven));
    model.storeTransitions();
    assert.equal(JSON.stringify(model.definition), JSON.stringify(oven));
  });

  it('renames a state wherever it is named', () => {
    const model = new TableModel(structuredClone(oven));
    model.renameState('Fault', 'Broken');
    model.renameState('Off', 'Cold');
    assert.equal(
      JSON.stringify(model.definition),
      JSON.stringify(oven).replaceAll('Fault', 'Broken').replaceAll('Off', 'Cold'),
    );
  });
});
