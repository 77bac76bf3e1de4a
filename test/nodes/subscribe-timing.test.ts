import assert from 'node:assert/strict';
import { Client } from '../../src/client/client';
import { Status } from '../../src/protocol/enums';
import { afterTest } from '../support/cleanup';
import { refusal, startController } from '../support/controller';
import { FaultProxy } from '../support/fault-proxy';
import { clock, connectionNode, loadFlow, node } from '../support/node-helper';

const X = 'root/Plant/x';
const YEARS_MS = 8.5e11;

describe('a stream and time', () => {
  let controller, proxy, flow;
  const start = async (properties, prepare = () => undefined) => {
    controller = await startController(clock, { parameters: { x: { value: 1 }, v: { length: 3, value: [4, 5, 6] } } });
    const opened = (proxy = await FaultProxy.open(clock, controller.url));
    afterTest(() => opened.close());
    prepare();
    flow = await loadFlow([connectionNode({ url: proxy.url }), node('sub', 'mcx-subscribe', properties)]);
    await flow.connected('sub');
    await clock.advance(100);
  };

  describe("when the controller's clock steps (field fault 31)", () => {
    const step = (ms) => {
      const { publisher } = controller.simulator;
      const publish = publisher.publish.bind(publisher);
      publisher.publish = (cycle, time) => publish(cycle, time + ms * 1000);
    };
    const missed = () => flow.out('sub').reduce((sum, message) => sum + message.missed, 0);

    for (const ms of [YEARS_MS, 3000, -3000, -YEARS_MS]) {
      it(`misses nothing at a step of ${ms} ms, and counts an outage that hides one`, async () => {
        await start({ paths: ['root/Plant/cycle'], divider: 10 });
        step(ms);
        await clock.advance(100);
        assert.ok(Math.abs(flow.out('sub').at(-1).timestamp - clock.epoch() - ms) < 50);
        assert.equal(missed(), 0);

        proxy.freeze('request', 'publish');
        await clock.advance(20);
        proxy.cut();
        step(-ms);
        await clock.advance(1000, 10);
        const before = flow.out('sub').length;
        proxy.thaw();
        await clock.until(() => flow.out('sub').length > before + 2);
        const cycles = flow.payloads('sub');
        const lost = (cycles.at(-1) - cycles[0]) / 10 + 1 - cycles.length;
        assert.ok(lost >= 100 && Math.abs(missed() - lost) <= 2, `${missed()} of ${lost}`);
      });
    }
  });

  describe('in mode changes with a large divider (field fault 32)', () => {
    const slow = { paths: [X], mode: 'changes', divider: 300_000 };
    const publishAt = (ms) => controller.simulator.publisher.publish(0, ms * 1000);
    const answerGets = (answer) => (controller.intercept = ({ type }) => type === 'GetParameterMsg' && answer());

    it('sends the first values at once, and what an outage changed after each reconnect', async () => {
      await start({ ...slow, paths: [X, 'root/Plant/v[1..2]'] });
      for (const value of [2, 3]) {
        proxy.cut();
        controller.parameter('x').value = value;
        await clock.until(() => flow.payloads('sub').at(-1) === value, 3000);
      }
      publishAt(clock.epoch());
      await clock.advance(50);
      assert.deepEqual(flow.payloads('sub'), [1, [5, 6], 2, 3]);
      assert.deepEqual([flow.out('sub')[0].topic, flow.out('sub')[0].missed, flow.errors()], [X, 0, []]);
    });

    it('drops a reading that a frame has overtaken', async () => {
      let release;
      const { read } = Client.prototype;
      afterTest(() => (Client.prototype.read = read));
      Client.prototype.read = async function (targets) {
        const results = await read.call(this, targets);
        await new Promise((resolve) => (release = resolve));
        return results;
      };
      await start(slow);
      controller.parameter('x').value = 2;
      publishAt(clock.epoch());
      await clock.advance(20);
      release();
      await clock.advance(20);
      assert.deepEqual(flow.payloads('sub'), [2]);
    });

    it('dates a reading by its header, and drops a frame that it has overtaken', async () => {
      const time = clock.epoch() + 60_000;
      const header = { frameCounter: 1, timestamp: (time - Date.UTC(2000, 0, 1)) * 1000 };
      const value = Buffer.from(new Float64Array([9]).buffer);
      await start(slow, () => answerGets(() => ({ type: 'ParameterMsg', body: { header, value, status: 0 } })));
      publishAt(time - 5);
      await clock.advance(20);
      assert.deepEqual([flow.payloads('sub'), flow.out('sub')[0].timestamp], [[9], time]);
      publishAt(time + 5);
      await clock.advance(20);
      assert.deepEqual(flow.payloads('sub'), [9, 1]);
    });

    it('says why the first values do not come', async () => {
      await start(slow, () => answerGets(() => refusal(Status.TIMEOUT_WAITING_FOR_UPDATE)));
      assert.deepEqual(
        flow.errors().map(({ code }) => code),
        ['TIMEOUT_WAITING_FOR_UPDATE'],
      );
    });
  });
});
