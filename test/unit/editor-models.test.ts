import assert from 'node:assert/strict';
import fc from 'fast-check';
import { parseObject, patchJson, typedText, typedValue } from '../../nodes/kit/editor/json-patch';
import { formatPathList, parsePathList } from '../../nodes/kit/editor/path-csv';

describe('path lists', () => {
  const [a, b] = ['root/A/x', 'root/B/y z'];
  const spellings = [
    `${a}, ${b}`,
    `"${a}";"${b}";`,
    `${a},mm\n${b},rad`,
    `Title\n\nname\tpath\nfirst\t${a}\nsecond\t${b}`,
    `sep=;\r\npath;copy of\r\n${a};root/C\r\n${b};`,
    `path,note\n${a},left\tupper\n${b},right`,
    `path,note\n${a},"left\tupper"\n${b},"right\tlower"`,
    `path,note\n${a},left;upper\n${b},right;lower`,
    `name;path\nleft\tupper;${a}\nright;${b}`,
    `${a},left\tupper\n${b},right`,
    `${a},"left\tupper"\n${b},"right\tlower"`,
    `${a}\t,mm\n${b},rad`,
    `${a}\tleft, upper\n${b}\tright, lower`,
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

  it('takes nothing from a list with an open quote, and tells its line', () => {
    for (const text of [`path;note\n${a};"5 inch\n${b};b`, `${a}\n"${b}\n${a}`, `sep=;\n${a};"x\n${b};"y"`])
      assert.deepEqual(parsePathList(text), { paths: [], skipped: 0, badQuoteLine: 2 }, text);
  });

  it('counts bad rows before the first path too', () => {
    assert.deepEqual(parsePathList(`/${a}\nRoot/A/y\n${b}`), { paths: [b], skipped: 2 });
    assert.deepEqual(parsePathList(`path;copy of\n/${a};\n${b};${a}`), { paths: [b], skipped: 1 });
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
  it('removes a key that every object inherits', () => {
    assert.deepEqual(JSON.parse(patchJson('{"constructor": {}, "A": {}}', { A: {} })), { A: {} });
  });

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
