import assert from 'node:assert/strict';
import fc from 'fast-check';
import { decodeEnvelope, encodeEnvelope } from '../../src/protocol/envelope';
import { Field, FrameLayout } from '../../src/protocol/frames';
import { messageHashes } from '../../src/protocol/messages';
import { infoFromSpec } from '../../src/protocol/parameter-spec';
import vectors from '../fixtures/wire-vectors.json';
import { collect, connectClient } from '../support/client';
import { startController } from '../support/controller';
import { ManualClock, turn } from '../support/manual-clock';
import { Simulator } from '../../src/simulator/simulator';

const withId = (hex) => Buffer.from(`80000001${hex}`, 'hex');
const samples = [...vectors.requests.map(({ hex }) => hex), vectors.groups[0].groupStatusReplyHex].map(withId);
const randomEnvelope = fc
  .tuple(fc.constantFrom(...Object.values(messageHashes)), fc.uint8Array({ maxLength: 60 }))
  .map(([hash, body]) => {
    const bytes = Buffer.concat([withId('00000000'), body]);
    bytes.writeUInt32LE(hash, 4);
    return bytes;
  });
const mutatedEnvelope = fc.tuple(fc.constantFrom(...samples), fc.nat(), fc.nat(255)).map(([sample, at, byte]) => {
  const bytes = Buffer.from(sample);
  bytes[4 + (at % (bytes.length - 4))] = byte;
  return bytes;
});
const badEnvelope = fc.oneof(randomEnvelope, mutatedEnvelope);

describe('decoders', () => {
  it('refuse a message that is cut anywhere', () => {
    for (const whole of [withId(vectors.groups[1].groupStatusReplyHex), samples[0], samples[6]]) {
      for (let length = 0; length < whole.length; length++) {
        assert.throws(() => decodeEnvelope(whole.subarray(0, length)), { code: 'FAILED_TO_DECODE' }, `at ${length}`);
      }
    }
  });

  it('keep enum numbers that they do not know', () => {
    const info = { ...infoFromSpec('root/x', {}), groupId: 0x7fffffff, unit: 0x99, paramType: 0x77 };
    const { body } = decodeEnvelope(
      encodeEnvelope(1, { type: 'ParameterTreeMsg', body: { params: [info], hash: 1, status: 0x4242 } }),
    );
    assert.deepEqual([{ ...body.params[0] }, body.status], [info, 0x4242]);
  });

  it('read any frame that its layout accepts', () => {
    const member = fc.record({
      offset: fc.nat(40),
      size: fc.nat(60),
      status: fc.constant(0),
      info: fc.record({
        path: fc.string(),
        dataType: fc.constantFrom(0, 1, 4, 7, 9, 0x101, 0x102, 0x202, 0x499, 0x777),
        dataSize: fc.nat(9),
        numberOfElements: fc.oneof(fc.nat(5), fc.constant(0xffffffff)),
      }),
    });
    let opened = 0;
    fc.assert(
      fc.property(
        fc.array(member, { maxLength: 3 }),
        fc.uint8Array({ maxLength: 140, size: 'max' }),
        fc.nat(2),
        (members, random, format) => {
          const bytes = Buffer.from(random);
          bytes[3] = format;
          const layout = new FrameLayout(members);
          const frame = layout.open(bytes);
          if (!frame) return;
          opened++;
          for (const each of layout.members.values()) assert.notEqual(new Field(each).read(frame.view), undefined);
        },
      ),
      { numRuns: 2000 },
    );
    assert.ok(opened > 200);
  });

  it('let the simulator answer every bad request', async () => {
    const simulator = new Simulator({
      clock: new ManualClock(),
      warn: assert.fail,
      demo: true,
      frameFormat: 1,
      accounts: [],
    });
    const channel = await simulator.dialer('').dial('request');
    const statuses = [];
    channel.listen({ message: (bytes) => statuses.push(decodeEnvelope(bytes).body.status), closed: assert.fail });
    for (const bytes of fc.sample(badEnvelope, 3000)) channel.send(bytes);
    await turn();
    await turn();
    assert.equal(statuses.length, 3000);
    assert.ok(statuses.filter((status) => status === 0x1000).length > 1000);
    channel.abort();
    await simulator.close();
  });

  it('let the client settle every request on a bad reply, and ignore bad frames', async () => {
    const clock = new ManualClock();
    const controller = await startController(clock);
    const client = await connectClient(clock, controller.simulator);
    const stream = collect(client, { paths: 'root/Plant/cycle' });
    await clock.advance(50);
    const { connection } = client.ready;
    controller.intercept = () => 'ignore';
    const codes = new Set();
    for (const [index, bytes] of fc.sample(badEnvelope, 600).entries()) {
      const outcome = index % 2 ? client.get('root/Plant/cycle') : client.set([['root/Control/dummyDouble', 1]]);
      bytes.writeUInt32BE(0x80000000 + connection.requests.nextId);
      connection.requests.receive(bytes);
      connection.onFrame(bytes.subarray(index % 12));
      await outcome.catch((error) => codes.add(error.code));
    }
    assert.deepEqual([...codes].sort(), ['FAILED_TO_DECODE', 'OUTCOME_UNKNOWN']);
    controller.intercept = undefined;
    const before = stream.samples.length;
    await clock.until(() => stream.samples.length > before);
  });
});
