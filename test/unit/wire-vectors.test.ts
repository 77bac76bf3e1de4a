import assert from 'node:assert/strict';
import { decodeEnvelope } from '../../src/protocol/envelope';
import { Field, FrameLayout, frameGroupId } from '../../src/protocol/frames';
import { messageHashes } from '../../src/protocol/messages';
import hashes from '../fixtures/message-hashes.json';
import vectors from '../fixtures/wire-vectors.json';
import { collect, connectClient } from '../support/client';
import { plantModule, startController } from '../support/controller';
import { ManualClock } from '../support/manual-clock';

const mixer = {
  force: {},
  ready: { type: 'bool' },
  gain: { type: 'float' },
  balance: { type: 'int64' },
  recipe: { type: 'string', length: 32 },
  offsets: { length: 6 },
  step: { type: 'int8' },
  word: { type: 'uint16' },
  strokes: { type: 'uint64' },
};
const at = (name) => `root/Mixer/${name}`;

describe("wire vectors from the vendor's Python client", () => {
  it('has the same type hashes', () => {
    const unused = ['GroupMsg', 'ConsoleCmdMsg', 'ConsoleCmdListMsg'];
    for (const [type, hash] of Object.entries(hashes)) {
      if (!unused.includes(type)) assert.equal(messageHashes[type], Number(hash), type);
    }
  });

  it('sends every request byte for byte', async () => {
    const clock = new ManualClock();
    const controller = await startController(clock, { modules: [{ ...plantModule(mixer), name: 'Mixer' }] });
    controller.intercept = ({ type }) =>
      type === 'GetSessionTokenMsg' && { type: 'SessionTokenMsg', body: { token: '0123456789abcdef', status: 0 } };
    const client = await connectClient(clock, controller.url, { username: 'operator', password: 'pässword' });
    const operations = [
      () => client.get(at('force')),
      () => client.get([at('force'), at('ready')]),
      () => client.set([[at('force'), 2.345]]),
      () => client.set([[at('ready'), false]]),
      () => client.set([[at('gain'), 0.1]]),
      () => client.set([[at('balance'), '-9007199254740993']]),
      () => client.set([[at('recipe'), 'Maß']]),
      () => client.set([[at('offsets[2..3]'), [9, 8]]]),
      () =>
        client.set([
          [at('step'), -3],
          [at('word'), 513],
        ]),
      () => client.force([[at('force'), 1.5]]),
      () => client.release([at('force')]),
      () => client.save('control', 'control.xml').catch(() => undefined),
    ];
    for (const operation of operations) await clock.settle(operation());
    collect(client, { paths: ['ready', 'offsets', 'step', 'strokes', 'gain', 'recipe'].map(at), group: 'vectors' });
    await clock.advance(50);
    // A named group is never removed by the client's own choice.
    const request = { type: 'RemoveGroupMsg', body: { alias: 'vectors' } };
    await clock.settle(client.ready.connection.requests.send({ request, action: () => '' }));
    controller.simulator.server.dropConnections();
    await clock.until(() => controller.ofType('RestoreSessionMsg').length > 0);

    const sent = controller.requests.map(({ hex }) => hex);
    for (const { call, type, hex } of vectors.requests) assert.ok(sent.includes(hex), `${type} (${call})`);
  });

  for (const group of vectors.groups) {
    it(`decodes a frame of format ${group.frameFormat}`, () => {
      const { body } = decodeEnvelope(Buffer.from(`80000001${group.groupStatusReplyHex}`, 'hex'));
      const layout = new FrameLayout(body.params);
      const bytes = Buffer.from(group.frameHex, 'hex');
      const frame = layout.open(bytes);
      assert.equal(frameGroupId(bytes), body.id);
      assert.equal(layout.isOutgrownBy(bytes), false);
      assert.equal(frame.timestamp, group.seconds * 1000 + group.nanoseconds / 1e6);
      for (const [path, expected] of Object.entries(group.decoded)) {
        const value = new Field(layout.members.get(path)).read(frame.view);
        const asVendor =
          typeof expected === 'string'
            ? value
            : [value].flat().map((each) => (typeof each === 'boolean' ? +each : each));
        assert.deepEqual(asVendor, expected, path);
      }
    });
  }
});
