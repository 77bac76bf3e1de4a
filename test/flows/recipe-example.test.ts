import assert from 'node:assert/strict';
import { startExample } from '../support/example';
import { eventually } from '../support/manual-clock';

describe('the example Change over between products', () => {
  it('saves two products, and changes over to each', async () => {
    const flow = await startExample('14 Change over between products');
    const ask = async (button) => {
      const before = flow.out('result').length;
      await flow.press(button, 100);
      await eventually(() => flow.out('result').length > before);
      return flow.payloads('result').at(-1);
    };
    const changes = async (button) => (await ask(button)).map(({ live, stored }) => `${live} to ${stored}`);
    await flow.press('1 tune for small jars');
    await ask('2 save small jars');
    await flow.press('3 tune for large jars');
    await ask('4 save large jars');
    assert.deepEqual(await changes('5 compare small jars'), ['5 to 2', '4 to 12']);
    assert.deepEqual(await changes('6 apply small jars'), ['5 to 2', '4 to 12']);
    assert.deepEqual(await changes('apply large jars'), ['2 to 5', '12 to 4']);
    assert.deepEqual([await ask('list'), flow.out('errors')], [['Large jars', 'Small jars'], []]);
  });
});
