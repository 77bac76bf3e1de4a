import assert from 'node:assert/strict';
import { browse } from '../../src/client/browse';
import { infoFromSpec } from '../../src/protocol/parameter-spec';
import { ParameterTree } from '../../src/protocol/tree';

const leaves = ['A/x', 'A/y z, w', 'A/.type', 'A/Sub/x', 'B/x', 'B/odd[1]', 'B/odd', 'B/st*r', 'B/star', 'B/unique'];

for (const withBranches of [false, true]) {
  describe(`a tree ${withBranches ? 'with' : 'without'} entries for its branches`, () => {
    const branches = withBranches ? ['root', 'root/A'].map((path) => ({ ...infoFromSpec(path, {}), dataType: 0 })) : [];
    const tree = new ParameterTree(
      [...branches, ...leaves.map((path) => infoFromSpec(`root/${path}`, { length: 4 }))],
      1,
    );
    const keys = (selector) => tree.expand(selector).map(({ key }) => key.slice(5));

    it('expands branches and patterns', () => {
      assert.deepEqual(keys('root/A'), ['A/x', 'A/y z, w', 'A/.type', 'A/Sub/x']);
      assert.deepEqual(keys('root/*/x'), ['A/x', 'B/x']);
      assert.deepEqual(keys('root/A/S*'), ['A/Sub/x']);
      assert.deepEqual(keys('root/*/x[1..2]'), ['A/x[1..2]', 'B/x[1..2]']);
    });

    it('refuses a list with more than 500 searches, and still takes its leaves', () => {
      const codes = [];
      const patterns = Array.from({ length: 501 }, (_, index) => `root/*/missing${index}`);
      const found = tree.expandAll([...patterns, 'root/A/x', 'root/A/x'], (_, { code }) => codes.push(code));
      assert.deepEqual([found.length, codes.indexOf('BUSY')], [1, 500]);
    });

    it('prefers a real path to the syntax', () => {
      assert.equal(tree.leaf('root/B/odd[1]').range, undefined);
      assert.deepEqual(tree.leaf('root/B/odd[1..3]').range, { start: 1, length: 3 });
      assert.deepEqual(keys('root/B/st*r'), ['B/st*r']);
    });

    it('explains a wrong path', () => {
      const faults = {
        'root/a/X': /Did you mean "root\/A\/x"/,
        'A/Sub/x': /Did you mean "root\/A\/Sub\/x"/,
        'root/A/unique': /Did you mean "root\/B\/unique"/,
        'root/A/x[4]': /elements 0 to 3/,
        'root/A/x[2..1]': /out of range/,
        'root/A': /is a branch/,
        ' ': /blank/,
      };
      for (const [path, message] of Object.entries(faults))
        assert.throws(() => tree.leaf(path), { code: 'WRONG_PARAMETER_PATH', message });
      assert.throws(() => tree.expand(`root/${'*a'.repeat(400)}`), { code: 'WRONG_PARAMETER_PATH' });
    });

    it('browses by depth and filter, without plumbing', () => {
      const paths = (options) => browse(tree, options).map(({ path, dataType }) => `${path} ${dataType}`);
      assert.deepEqual(paths({ depth: 1 }), ['root/A BRANCH', 'root/B BRANCH']);
      assert.deepEqual(paths({ path: 'root/A', depth: 1 }), [
        'root/A/x DOUBLE',
        'root/A/y z, w DOUBLE',
        'root/A/Sub BRANCH',
      ]);
      assert.deepEqual(paths({ filter: 'SUB*x' }), ['root/A/Sub/x DOUBLE']);
      assert.deepEqual(paths({ filter: 'type', plumbing: true }), ['root/A/.type DOUBLE']);
    });
  });
}
