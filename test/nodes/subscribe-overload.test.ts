import assert from 'node:assert/strict';
import { Field } from '../../src/protocol/frames';
import { afterTest } from '../support/cleanup';
import { startController } from '../support/controller';
import { clock, connectionNode, loadFlow, node } from '../support/node-helper';

const CYCLE = 'root/Plant/cycle';

describe('a stream at 1 kHz', () => {
  const start = async (mode) => {
    const controller = await startController(clock, { demo: false });
    const nodes = [node('sub', 'mcx-subscribe', { paths: [CYCLE], divider: 1, mode }), node('session', 'mcx-session')];
    const flow = await loadFlow([connectionNode({ url: controller.url }), ...nodes]);
    await clock.advance(200);
    return { flow, controller };
  };

  for (const mode of ['frames', 'changes']) {
    it(`sheds frames in ${mode} mode for a flow that takes 20 ms each, tells how many, and keeps its connection`, async () => {
      const { flow, controller } = await start(mode);
      const { onProbe } = flow.nodeRed;
      let oldest = 0;
      flow.nodeRed.onProbe = (name, message) => {
        onProbe(name, message);
        if (name !== 'sub') return;
        oldest = Math.max(oldest, clock.epoch() - message.timestamp);
        clock.time += 20;
      };
      const began = clock.now();
      await clock.until(() => clock.now() > began + 30_000, 60_000);

      const messages = flow.out('sub');
      messages
        .slice(1)
        .forEach(({ payload, missed }, index) => assert.equal(missed, payload - messages[index].payload - 1));
      assert.ok(messages.length > 1000 && oldest < 1500, `${messages.length} messages, up to ${oldest} ms old`);
      assert.ok(controller.parameter('cycle').value - messages.at(-1).payload < 1500);
      assert.match(flow.status('sub').text, /^missed \d{5} frames$/);
      assert.deepEqual(
        flow.payloads('session').map(({ state }) => state),
        ['connecting', 'connected'],
      );

      flow.nodeRed.onProbe = onProbe;
      await flow.connected('sub');
      assert.ok(clock.epoch() - messages.at(-1).timestamp < 50);
    });
  }

  it('decodes only the frames that it sends in latest mode', async () => {
    const { flow } = await start('latest');
    const { read } = Field.prototype;
    afterTest(() => (Field.prototype.read = read));
    let decoded = 0;
    Field.prototype.read = function (view) {
      decoded++;
      return read.call(this, view);
    };
    const before = flow.out('sub').length;
    await clock.advance(1000);
    assert.equal(decoded, 10);
    assert.ok(Math.abs(flow.out('sub').length - before - 10) <= 1);
  });
});
