import assert from 'node:assert/strict';
import { once } from 'node:events';
import { WebSocket } from 'ws';
import { parseArguments } from '../../src/cli/arguments';
import { simulate, simulatorsBehind } from '../../src/library/simulation';
import { encodeEnvelope, REQUEST_ID_BIT, subprotocols } from '../../src/protocol/envelope';
import { afterTest } from '../support/cleanup';
import { eventually, ManualClock } from '../support/manual-clock';
import { startController } from '../support/controller';

const transports = {
  async 'a WebSocket'({ url }) {
    const socket = new WebSocket(url.replace(/:\d+$/, ''), subprotocols.request).on('error', () => undefined);
    afterTest(() => socket.terminate());
    await once(socket, 'open');
    return {
      send: (bytes) => socket.send(bytes),
      ping: (answered) => socket.once('pong', answered).ping(),
    };
  },
  memory: ({ simulator }) => simulator.dialer('simulator').dial('request'),
};

for (const [name, dial] of Object.entries(transports)) {
  describe(`a slow simulator, over ${name}`, () => {
    async function start(options) {
      const clock = new ManualClock();
      const controller = await startController(clock, { demo: false, parameters: { x: {} }, ...options });
      const channel = await dial(controller);
      const set = async (...numbers) => {
        for (const number of numbers) {
          const body = { path: 'root/Plant/x', value: Buffer.from(Float64Array.of(number).buffer) };
          channel.send(encodeEnvelope(REQUEST_ID_BIT + number, { type: 'SetParameterMsg', body }));
        }
        const read = controller.requests.length;
        await eventually(() => controller.requests.length > read);
      };
      const applied = () => controller.applied.map(({ body, time }) => [body.value.readDoubleLE(), time]);
      return { clock, controller, server: controller.simulator.server, channel, set, applied };
    }

    it('applies one request after the other, each when its own lag is over', async () => {
      const { clock, server, set, applied } = await start({ lagMs: 20 });
      server.lagOf = ({ body }) => (body.value.readDoubleLE() === 2 ? 100 : undefined);
      await set(1, 2, 3);
      await clock.advance(200);
      assert.deepEqual(applied().flat(), [1, 20, 2, 120, 3, 140]);
    });

    it('answers a ping while it serves, but not while a request waits', async () => {
      const { clock, controller, channel, set } = await start({ lagMs: 100 });
      let pongs = 0;
      await set(1);
      channel.ping(() => pongs++);
      await eventually(() => pongs === 1);
      await set(2, 3);
      channel.ping(() => pongs++);
      await clock.advance(98);
      assert.equal(controller.requests.length, 2);
      await clock.advance(100);
      assert.equal(pongs, 1);
      await clock.advance(2);
      await eventually(() => pongs === 2);
    });

    for (const lagMs of [0, 10]) {
      it(`lets four workers with a lag of ${lagMs} ms apply two sets in either order`, async () => {
        const { clock, controller, set } = await start({ lagMs, workers: 4 });
        const last = new Set();
        for (let round = 0; round < 20; round++) {
          await set(1, 2);
          await clock.advance(20);
          last.add(controller.parameter('x').value);
        }
        assert.deepEqual([controller.applied.length, [...last].sort()], [40, [1, 2]]);
      });
    }

    it('puts new workers to use at once, and applies nothing from before a restart', async () => {
      const { clock, controller, server, set, applied } = await start({ lagMs: 1000 });
      await set(1, 2);
      await clock.advance(10);
      Object.assign(server, { lagMs: 0, workers: 2 });
      await clock.advance(10);
      controller.simulator.restart();
      clock.jump(2000);
      assert.deepEqual(
        applied().map(([value]) => value),
        [2],
      );
    });
  });
}

describe('the options for a slow simulator', () => {
  it('come from the command line and the library, within their limits', () => {
    const { lagMs, workers } = parseArguments(['--lag', '20', '--workers', '4']);
    const simulation = simulate({ demo: false, lagMs, workers });
    afterTest(() => simulation.close());
    const { server } = simulatorsBehind.get(simulation);
    assert.deepEqual([server.lagMs, server.workers], [20, 4]);
    assert.throws(() => parseArguments(['--lag', '60001']), /from 0 to 60000/);
    assert.throws(() => simulate({ workers: 0 }), { code: 'INVALID_VALUE', message: /workers .* from 1 to 64, not 0/ });
  });
});
