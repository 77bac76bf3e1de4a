import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { clock, connectionNode, node, startFlow } from '../support/flow';

const heater = { name: 'Heater', path: 'root/Plant/a' };
const fsm = node('fsm', 'mcx-fsm', {
  definition: JSON.stringify({
    initial: 'Heat',
    signals: { heater: { path: 'Heater', safe: 0 } },
    states: { Heat: { hold: { heater: 4 } } },
  }),
});

describe('mcx-fsm that holds a tag, when a deploy', () => {
  const edits = [
    ['moves the tag, makes both outputs safe', [{ ...heater, path: 'root/Plant/b' }], ['a=0', 'b=0']],
    ['scales it, writes the safe value in the old units and then the new', [{ ...heater, offset: -1 }], ['a=0', 'a=1']],
    ['deletes it, makes its output safe', [], ['a=0']],
    [
      'changes only its row and unit, writes nothing',
      [
        { ...heater, name: 'Other' },
        { ...heater, unit: 'kW' },
      ],
      [],
    ],
  ];
  for (const [title, edited, written] of edits) {
    it(title, async () => {
      const controller = await startController(clock, { parameters: { a: {}, b: {} }, lagMs: 5, workers: 4 });
      const nodes = (tags) => [connectionNode({ url: controller.url, tags }), fsm];
      const flow = await startFlow(nodes([heater]));
      await clock.until(() => controller.parameter('a').value === 4);
      await flow.deploy(nodes(edited), 'nodes');
      await clock.advance(300);
      assert.deepEqual(controller.written(), ['a=4', ...written]);
    });
  }

  it('makes the connection read-only, makes its output safe once, with the rights that it had', async () => {
    const controller = await startController(clock, { parameters: { a: {} }, lagMs: 5, workers: 4 });
    const nodes = (more) => [connectionNode({ url: controller.url, tags: [heater], ...more }), fsm];
    const flow = await startFlow(nodes({}));
    await clock.until(() => controller.parameter('a').value === 4);
    for (const name of ['first', 'second']) {
      await flow.deploy(nodes({ readOnly: true, name }), 'nodes');
      await clock.advance(300);
      assert.deepEqual(controller.written(), ['a=4', 'a=0']);
    }
  });
});
