import assert from 'node:assert/strict';
import { completePath, searchTree } from '../../src/client/search';
import { DataType } from '../../src/protocol/enums';
import { TaggedTree } from '../../src/protocol/tagged-tree';
import { readTags } from '../../src/protocol/tags';
import { ParameterTree } from '../../src/protocol/tree';

const crowd = Array.from({ length: 300 }, (_, n) => `root/Logic/modeCommand${n}`);
const paths = [
  ...crowd,
  ...['stateCommand', 'substate', 'State', 'state', 'mode', '.hidden/level'].map((name) => `root/Logic/${name}`),
  ...['Big Tank/levelLimit', 'Big Tank/level', 'Copy/root/Tank/x', 'Tank/x'].map((name) => `root/${name}`),
];
const info = (path) => ({ path, dataType: DataType.DOUBLE, dataSize: 8, numberOfElements: 1 });
const tags = ['mode wanted', 'Speed limit', 'speed'].map((name) => ({ name, path: crowd[0] }));
const tree = new TaggedTree(new ParameterTree(paths.map(info), 1), readTags(tags));

describe('completion and search', () => {
  const first = {
    'Logic/mode': 'root/Logic/mode',
    '/mode': 'root/Logic/mode',
    mode: 'root/Logic/mode',
    'logic mode': 'root/Logic/mode',
    'root/Logic/MODE': 'root/Logic/mode',
    state: 'root/Logic/state',
    State: 'root/Logic/State',
    level: 'root/Big Tank/level',
    'Big Tank/level': 'root/Big Tank/level',
    'root/Tank/x': 'root/Tank/x',
    Logic: 'root/Logic',
    Speed: 'speed',
  };
  for (const [text, path] of Object.entries(first)) {
    it(`put ${path} first for "${text}"`, () => {
      assert.deepEqual([completePath(tree, text, 30)[0], searchTree(tree, text, 30, false)[0]], [path, path]);
    });
  }

  it('go on with the other matches, each once', () => {
    assert.deepEqual(
      searchTree(tree, 'state', 30, false),
      ['state', 'State', 'stateCommand', 'substate'].map((name) => `root/Logic/${name}`),
    );
    assert.deepEqual(completePath(tree, 'mode', 3), ['root/Logic/mode', 'mode wanted', crowd[0]]);
  });
});
