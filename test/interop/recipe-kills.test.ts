import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { RecipeFolder } from '../../src/control/recipe/folder';
import { scratchFolder } from '../support/cleanup';
import { launch, root } from '../support/processes';

const KILLS = 25;
const MAX_KILLS = 150;
const LENGTH = 200_000;
/** Saves for ever, each time a text of one repeated number, and prints the number of each save that has ended. */
const SAVER = `
  const { RecipeFolder } = require(process.argv[1]);
  (async () => {
    for (let number = Number(process.argv[3]); ; number++) {
      const value = (number + ' ').repeat(${LENGTH});
      await new RecipeFolder(process.argv[2]).write({ name: 'p', values: new Map([['root/a', { type: '', value }]]) });
      require('fs').writeSync(1, number + '\\n');
    }
  })();`;

async function numberIn(folder) {
  const { value } = (await new RecipeFolder(folder).read('p')).values.get('root/a');
  const number = parseInt(value);
  assert.ok(value === `${number} `.repeat(LENGTH), `recipe ${number} is not whole`);
  return number;
}

describe('a kill during the save of a recipe', () => {
  it('leaves the old recipe or the new one, whole, and the one before', async () => {
    const folder = scratchFolder();
    const module = join(root, 'dist/src/control/recipe/folder.js');
    let [stored, interrupted] = [0, 0];
    for (let kill = 0; kill < KILLS || interrupted < 3; kill++) {
      assert.ok(kill < MAX_KILLS, `only ${interrupted} kills met a write`);
      const saver = launch(process.execPath, ['-e', SAVER, module, folder, String(stored + 1)]);
      await saver.printed(/^\d+\n\d+\n/);
      await sleep((kill * 7) % 40);
      await saver.stop('SIGKILL');
      const confirmed = Number(saver.output.trim().split('\n').at(-1));
      stored = await numberIn(folder);
      assert.ok([confirmed, confirmed + 1].includes(stored), `${confirmed} was confirmed, and ${stored} came back`);
      assert.ok([stored - 1, stored].includes(await numberIn(join(folder, 'previous'))));
      if (['p.json.tmp', 'previous/p.json.tmp'].some((file) => existsSync(join(folder, file)))) interrupted++;
    }
  });
});
