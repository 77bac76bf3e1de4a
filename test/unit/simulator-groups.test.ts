import assert from 'node:assert/strict';
import { decodeEnvelope, encodeEnvelope, REQUEST_ID_BIT } from '../../src/protocol/envelope';
import { startController } from '../support/controller';
import { ManualClock } from '../support/manual-clock';

const MIB = 1024 * 1024;
const HEAD_AND_STAMP = 20;

/** Speaks to the simulator without our client, which would keep clear of these cases. */
async function start(parameters, options = {}) {
  const clock = new ManualClock();
  const controller = await startController(clock, { demo: false, parameters, ...options });
  const dial = async (endpoint) => {
    const channel = await controller.simulator.dialer('simulator').dial(endpoint);
    const received = [];
    channel.listen({ message: (bytes) => received.push(bytes), closed: () => undefined });
    const next = async () => {
      await clock.until(() => received.length > 0);
      return received.splice(0).at(-1);
    };
    const send = (type, body) => channel.send(encodeEnvelope(REQUEST_ID_BIT, { type, body }));
    const ask = async (type, body) => {
      send(type, body);
      return decodeEnvelope(await next()).body;
    };
    return { channel, next, send, ask };
  };
  return { clock, controller, dial };
}

const group = (alias, ...names) => ({ alias, frqDivider: 20, paths: names.map((name) => `root/Plant/${name}`) });

for (const frameFormat of [0, 1]) {
  describe(`the simulator's frames, in format ${frameFormat}`, () => {
    it('show the true length of the last member alone', async () => {
      const { controller, dial } = await start({ blob: { type: 'bytes', length: 4096 } }, { frameFormat });
      controller.parameter('blob').setEncoded(Buffer.alloc(41, 7));
      const [requests, stream] = [await dial('request'), await dial('stream')];
      await requests.ask('CreateGroupMsg', group('a', 'blob'));
      assert.deepEqual((await stream.next()).subarray(HEAD_AND_STAMP), Buffer.alloc(41, 7));
      await requests.ask('CreateGroupMsg', group('a', 'cycle'));
      assert.equal((await stream.next()).length, HEAD_AND_STAMP + 4096 + (frameFormat === 0 ? 16 : 0) + 8);
    });

    // The limit falls before, within and after the second member's own timestamp.
    for (const length of [MIB, MIB - 21, MIB - 36, MIB - 40]) {
      it(`are cut at 1 MiB, in a group that begins with ${length} bytes`, async () => {
        const parameters = { first: { type: 'uint8', length }, second: { type: 'uint8', length: MIB } };
        const { controller, dial } = await start(parameters, { frameFormat });
        controller.parameter('first').bytes.fill(9);
        const [requests, stream] = [await dial('request'), await dial('stream')];
        assert.equal((await requests.ask('CreateGroupMsg', group('a', 'first', 'second', 'cycle'))).status, 0);
        const frame = await stream.next();
        assert.deepEqual([frame.length, frame[MIB - 21]], [MIB, 9]);
      });
    }
  });
}

describe("the simulator's requests", () => {
  it('free a group with the last request socket that asked for it', async () => {
    const { clock, controller, dial } = await start({});
    const [one, other] = [await dial('request'), await dial('request')];
    await one.ask('CreateGroupMsg', group('own', 'cycle'));
    for (const client of [one, other]) await client.ask('CreateGroupMsg', group('shared', 'cycle'));
    one.channel.abort();
    await clock.advance(4);
    assert.deepEqual(controller.simulator.publisher.aliases, ['shared']);

    controller.simulator.server.lagMs = 50;
    other.send('CreateGroupMsg', group('late', 'cycle'));
    await other.channel.close();
    await clock.advance(60);
    assert.deepEqual([controller.applied.at(-1).body.alias, controller.simulator.publisher.aliases], ['late', []]);
  });

  it('end a force with an overwrite that is not activated', async () => {
    const { controller, dial } = await start({ x: { type: 'uint8', value: 1 } });
    const { ask } = await dial('request');
    const x = controller.parameter('x');
    await ask('OverwriteParameterMsg', { path: x.path, value: Buffer.of(2), activate: true });
    assert.deepEqual([x.value, x.info.flags], [2, 2]);
    await ask('OverwriteParameterMsg', { path: x.path, value: Buffer.of(3), activate: false });
    assert.deepEqual([x.value, x.info.flags], [1, 0]);
  });
});
