import assert from 'node:assert/strict';
import { readSetup } from '../../src/config/setup';
import { Status } from '../../src/protocol/enums';
import { refusal, startController } from '../support/controller';
import { clock, connectionNode, loadFlow, node } from '../support/node-helper';
import { link, rulesText } from '../support/packages';

const parameters = { a: { value: 1 }, x: {}, y: {}, pair: { length: 2, value: [3, 4] }, small: { type: 'int8' } };
const LINKS = [link('a', 'x', { Gain: 10, SafeValue: -1 }), link('a', 'y')];

for (const [kind, options] of Object.entries({ quick: {}, slow: { lagMs: 40, workers: 4 } })) {
  describe(`mcx-link that loses its source, with a ${kind} destination`, () => {
    let source, target, flow;
    const start = async (links = LINKS, destination = 'far') => {
      source = await startController(clock, { parameters });
      target = await startController(clock, { parameters, ...options });
      flow = await loadFlow([
        connectionNode({ url: source.url }),
        connectionNode({ id: 'far', url: target.url }),
        node('link', 'mcx-link', { rules: rulesText(links), destination }),
      ]);
      await clock.advance(500);
    };
    const news = () =>
      flow.out('link').flatMap(({ topic, reason }) => (topic ? [`${topic} ${reason ?? ''}`.trim()] : []));
    const isBack = () => clock.until(() => news().includes('sourceBack'), 5000, 10);

    it('writes the safe value once while the source is stale, and the live one after', async () => {
      await start();
      source.simulator.pacer.pause();
      await clock.advance(1500, 10);
      assert.deepEqual([target.written(), news()], [['x=10 y=1', 'x=-1'], ['sourceLost stale']]);
      source.simulator.pacer.resume();
      await clock.advance(200);
      assert.deepEqual([target.written().slice(2), news().slice(1), flow.errors()], [['x=10'], ['sourceBack'], []]);
      assert.ok(flow.payloads('link').every(({ active }) => active.length === 2));
    });

    it('leaves no live value behind the safe one at a disconnect, each time', async () => {
      await start([link('cycle', 'x', { SafeValue: -1 }), link('pair', 'pair', { SafeValue: 0 })]);
      for (const round of [1, 2]) {
        source.simulator.server.refuseFor(400);
        await clock.advance(300);
        assert.deepEqual([target.parameter('x').value, target.parameter('pair').value], [-1, [0, 0]]);
        await clock.until(() => news().length === 2 * round, 5000, 10);
        await clock.advance(200);
        assert.deepEqual([target.parameter('x').value > 0, target.parameter('pair').value], [true, [3, 4]]);
      }
      assert.deepEqual([news().slice(2), flow.errors()], [['sourceLost disconnected', 'sourceBack'], []]);
    });

    it('writes it when the destination returns first', async () => {
      await start();
      target.simulator.server.refuseFor(200);
      await clock.advance(50);
      source.simulator.server.refuseFor(60_000);
      await clock.advance(2500, 10);
      assert.deepEqual(target.written(), ['x=10 y=1', 'x=-1']);
    });

    if (kind === 'slow') return;

    it('does not write it once the source is back', async () => {
      await start(LINKS, '');
      source.simulator.server.dropConnections();
      await isBack();
      await clock.advance(100);
      assert.deepEqual(source.written(), ['x=10 y=1', 'x=10 y=1']);
    });

    it('writes nothing for a disabled link', async () => {
      await start();
      await flow.ask('link', { action: 'disable' });
      source.simulator.server.refuseFor(1000);
      await clock.advance(300);
      assert.deepEqual([target.written(), news()], [['x=10 y=1'], []]);
    });

    it('reports a refusal, and does not try again', async () => {
      await start();
      target.intercept = ({ type }) => type.startsWith('Set') && refusal(Status.PERMISSION_DENIED);
      source.simulator.server.refuseFor(5000);
      await clock.advance(1000, 10);
      assert.deepEqual([target.written().length, flow.errors().length], [2, 1]);
      assert.match(flow.errors()[0].message, /may not have its SafeValue/);
    });

    it('refuses a link whose safe value does not fit', async () => {
      await start([link('small', 'small', { SafeValue: 300 }), link('pair', 'pair', { SafeValue: [1] })]);
      const reasons = flow.payloads('link')[0].skipped.map(({ reason }) => reason.split('.')[0]);
      assert.deepEqual([reasons, target.written()], [Array(2).fill('Its SafeValue does not fit'), []]);
    });

    for (const [fault, rule] of Object.entries({
      'not null': link('a', 'x', { SafeValue: null }),
      'belongs beside the Source': link('a', { Path: 'x', SafeValue: 0 }),
    })) {
      it(`does not run a file with a safe value that would go unused: ${fault}`, async () => {
        await start([rule]);
        assert.match((await flow.ask('link', { action: 'enable' })).error.message, new RegExp(fault));
      });
    }
  });
}

describe('a SafeValue in the simulator', () => {
  it('is checked, and never written', async () => {
    const linking = rulesText([...LINKS, link('cycle', { Path: 'pair', Index: 0 }, { SafeValue: 'off' })]);
    const controller = await startController(clock, { parameters, setup: readSetup({ linking }) });
    await clock.advance(50);
    assert.deepEqual([controller.parameter('x').value, controller.parameter('pair').value], [10, [3, 4]]);
  });
});
