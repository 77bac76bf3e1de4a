import assert from 'node:assert/strict';
import fc from 'fast-check';
import { formatTagCsv, parseTagCsv } from '../../nodes/connection/editor/tag-csv';
import { judgeRows, mergeRows, withCell } from '../../nodes/connection/editor/tag-rows';
import { formatPathList, parsePathList } from '../../nodes/kit/editor/path-csv';
import { entryOf } from '../../nodes/kit/runtime/path-entries';
import { completePath } from '../../src/client/search';
import { DataType, Kind } from '../../src/protocol/enums';
import { TaggedTree, withoutTags } from '../../src/protocol/tagged-tree';
import { readTags } from '../../src/protocol/tags';
import { ParameterTree } from '../../src/protocol/tree';

const path = 'root/A/x';

describe('tags as CSV', () => {
  const rows = [{ name: 'Oven temp', path, scale: 0.1, offset: -1250.5 }];
  const spellings = [
    `name,path,scale,offset\nOven temp,${path},0.1,-1250.5`,
    `\uFEFFsep=;\r\nName;Path;Scale;Offset\r\nOven temp;${path};0,1;-1.250,5\r\n;;;\r\n`,
    `Line 3, tags\n\nOffset\tTag name\tPATH\tscale\n\u22121 250,5\tOven\u00A0temp\t${path}\t1E-1`,
    `name, path, scale, offset\r "Oven temp", "${path}", .1,"-1,250.5"`,
    `name,path,scale,offset\nOven temp,${path},"0,1","-1250,5"`,
  ];
  for (const text of spellings)
    it(`reads ${JSON.stringify(text)}`, () => assert.deepEqual(parseTagCsv(text).rows, rows));

  it('reads 1,000 and 1.000 as the other numbers of the file show, or stops', () => {
    const scaleOf = (scale, offset, delimiter = ';') => {
      const table = parseTagCsv(`name;path;scale;offset\nA;${path};"${scale}";"${offset}"`.replaceAll(';', delimiter));
      return table.rows?.[0].scale ?? table;
    };
    assert.deepEqual([scaleOf('1,000', '0,5'), scaleOf('1.000', '0,5'), scaleOf('1,000', '0.5')], [1, 1000, 1000]);
    assert.equal(scaleOf('1.125', '2', ','), 1.125);
    for (const [value, delimiter] of [
      ['1.000', ';'],
      ['1,000', ';'],
      ['1,000', ','],
    ])
      assert.deepEqual(scaleOf(value, '2', delimiter), { fault: 'ambiguous', line: 2, value });
  });

  it('names the line that it cannot read, and the columns that it leaves out', () => {
    const faults = {
      [`A,${path}`]: ['noHeader', 1],
      [`name,path,tag\nA,${path},B`]: ['twoColumns', 1],
      [`name,path\n"two\nlines",${path}\n"B,${path}\nC,${path}`]: ['badQuote', 4],
      [`name,path,scale,offset\n\nA,${path},2,5,`]: ['extraCells', 3],
    };
    for (const [text, expected] of Object.entries(faults)) {
      const { fault, line } = parseTagCsv(text);
      assert.deepEqual([fault, line], expected, text);
    }
    assert.deepEqual(parseTagCsv(`name,path,gain,offset\n007,${path},2,n/a`), {
      rows: [{ name: '007', path, offset: 'n/a' }],
      columns: ['name', 'path', 'offset'],
      ignored: ['gain'],
    });
  });

  it('reads back what it writes, and writes no formula', () => {
    const text = fc.stringMatching(/^[=+@'a-c1-][a-c,;"'= \t.1]{0,6}z$/);
    const number = fc.oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.constant(1.125)).map((n) => n + 0);
    const row = fc.record(
      { name: text, path: text, scale: number, offset: number, unit: text },
      { noNullPrototype: true },
    );
    fc.assert(
      fc.property(fc.array(row, { minLength: 1 }), (table) =>
        assert.deepEqual(parseTagCsv(formatTagCsv(table)).rows, table),
      ),
      { seed: 1 },
    );
    assert.match(
      formatTagCsv([{ name: '=1+1', path, scale: '@x', offset: '-5' }]),
      /\n"'=1\+1",root\/A\/x,,"'@x",-5,,/,
    );
  });

  it('lets a path list hold the tags of its connection', () => {
    const list = ['Temp', path];
    for (const format of ['csv', 'lines'])
      assert.deepEqual(
        parsePathList(formatPathList([...list, 'Other'], format), (cell) => cell === 'Temp'),
        { paths: list, skipped: 1 },
      );
  });
});

describe('the tag table', () => {
  it('merges by name, and keeps a name that a file has twice as an error', () => {
    const [a, b, newA] = [
      { name: 'A', path },
      { name: 'B', path },
      { name: 'A', path, scale: 2 },
    ];
    const merged = mergeRows([a, {}, b], [newA, a], ['name', 'path', 'scale']);
    assert.deepEqual(merged, [newA, b, a]);
    assert.match(judgeRows(merged).problems[0].message, /row 3 .*row 1 has this name/);
  });

  it('keeps in a merge the columns that the file does not have', () => {
    const merged = mergeRows(
      [{ name: 'A', path, scale: 2, unit: 'mm' }],
      [{ name: 'A', path }],
      ['name', 'path', 'unit'],
    );
    assert.deepEqual(merged, [{ name: 'A', path, scale: 2 }]);
  });

  it('leaves variables to the deploy, and keeps keys that it does not show', () => {
    const { problems, tags } = judgeRows([
      { name: 'A', path: '${PATH}' },
      { name: 'B', path, scale: '${SCALE}' },
    ]);
    assert.deepEqual([problems, tags.map(({ name }) => name)], [[], ['B']]);
    assert.deepEqual(withCell({ note: 'x', bit: 1 }, 'bit', ''), { note: 'x' });
  });
});

describe('tags in path fields', () => {
  const info = { path, dataType: DataType.INT16, dataSize: 2, numberOfElements: 3, paramType: Kind.INPUT, unit: 0 };
  const tags = [
    { name: 'Oven temp', path: `${path}[0..1]`, scale: 0.1, unit: '°C' },
    { name: 'Temp limit', path, bit: 2 },
    { name: 'Temp', path },
    { name: 'Temp lost', path: 'root/B' },
  ];
  const tree = new TaggedTree(new ParameterTree([info], 1), readTags(tags));

  it('complete, the closest first, unless they are wrong or only a path will do', () => {
    assert.deepEqual(completePath(tree, 'Temp', 30), ['Temp', 'Temp limit', 'Oven temp']);
    assert.deepEqual(completePath(withoutTags(tree), 'Temp', 30), []);
  });

  it('are described by their converted values', () => {
    const described = (name) => ['dataType', 'length', 'unit', 'writable'].map((key) => entryOf(tree, name)[key]);
    assert.deepEqual(['Oven temp', 'Temp limit', 'Temp[1]'].map(described), [
      ['DOUBLE', 2, '°C', true],
      ['BOOL', 3, '', false],
      ['INT16', 1, '', true],
    ]);
  });
});
