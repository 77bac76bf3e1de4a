import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { certificate } from '../support/certificates';
import { afterTest } from '../support/cleanup';
import { collect, connectClient } from '../support/client';
import { startController } from '../support/controller';
import { ManualClock } from '../support/manual-clock';

const clock = new ManualClock();
const CLOSE_FRAME = Buffer.from([0x88, 2, 3, 0xe8]);
const UNKNOWN_OPCODE = Buffer.from([0x83, 0]);
const STALE_PONG = Buffer.from([0x8a, 1, 0x30]);

/** Unlike the fault proxy it can stop reading, which leaves the client's writes in the client's own buffers. */
async function connectThroughRelay(scheme) {
  const controller = await startController(clock, {
    url: `${scheme}://127.0.0.1:0:0`,
    certificate: certificate('loopback'),
    parameters: { blob: { type: 'bytes', length: 100_000 }, go: {} },
  });
  const links = [];
  const ports = [];
  for (const port of controller.url.split(':').slice(2)) {
    const server = createServer({ allowHalfOpen: true, noDelay: true }, (near) => {
      const far = connect({ host: '127.0.0.1', port: Number(port), noDelay: true });
      for (const socket of [near, far]) socket.on('error', () => undefined);
      afterTest(() => [near, far].forEach((socket) => socket.destroy()));
      near.pipe(far).pipe(near);
      links.push({ near, far });
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    afterTest(() => void server.close());
    ports.push(server.address().port);
  }
  const url = `${scheme}://127.0.0.1:${ports.join(':')}`;
  const client = await connectClient(clock, url, { tls: { rejectUnauthorized: false }, timeoutMs: 300 });
  await clock.advance(50);
  const [request, stream] = links;
  return {
    client,
    request: request.near,
    stream: stream.near,
    /** Sends a write that ends behind 1 MB. Returns a check that it fails, and stays away once the link is clear. */
    async congest() {
      request.near.unpipe(request.far).pause();
      request.far.unpipe(request.near).resume();
      const ballast = Array(10).fill(['root/Plant/blob', Buffer.alloc(100_000)]);
      const outcome = client.set([...ballast, ['root/Plant/go', 1]]).catch(({ code }) => code);
      await clock.advance(20);
      return async () => {
        request.near.pipe(request.far);
        await clock.advance(2000);
        assert.deepEqual([await outcome, controller.parameter('go').value], ['OUTCOME_UNKNOWN', 0]);
      };
    },
  };
}

describe('a write behind a congested link', () => {
  it('is taken back at its timeout, although other bytes still come in', async () => {
    const { congest, request } = await connectThroughRelay('ws');
    const assertNeverArrives = await congest();
    for (let n = 0; n < 14; n++) await clock.advance(50).then(() => request.write(STALE_PONG));
    await assertNeverArrives();
  });

  for (const [scheme, ending, end] of [
    ['ws', 'shuts its side', (socket) => socket.end()],
    ['wss', 'shuts its side', (socket) => socket.end()],
    ['ws', 'sends a close frame', (socket) => socket.write(CLOSE_FRAME)],
    ['ws', 'sends a bad frame', (socket) => socket.write(UNKNOWN_OPCODE)],
  ]) {
    it(`is taken back when the peer ${ending} on ${scheme}`, async () => {
      const { congest, request } = await connectThroughRelay(scheme);
      const assertNeverArrives = await congest();
      end(request);
      await clock.advance(20);
      await assertNeverArrives();
    });
  }
});

describe('the publish socket', () => {
  it('ends the connection at once on a bad frame', async () => {
    const { client, stream } = await connectThroughRelay('ws');
    stream.unpipe().resume().write(UNKNOWN_OPCODE);
    await clock.advance(10);
    assert.match(client.status.error.message, /publish socket closed.*opcode/);
  });

  it('carries a hundred groups whose ids it has seen before', async () => {
    const controller = await startController(clock);
    controller.intercept = ({ type }) => type === 'GetSubCookieMsg' && 'ignore';
    const subscribeAll = (client) =>
      Array.from({ length: 100 }, (_, n) => collect(client, { paths: 'root/Plant/cycle', group: `g${n}` }));
    const [first, second] = [await connectClient(clock, controller.url), await connectClient(clock, controller.url)];
    subscribeAll(first);
    await clock.advance(600);
    const changes = [];
    second.onStatus(({ state }) => changes.push(state));
    const streams = subscribeAll(second);
    await clock.advance(600);
    assert.deepEqual([changes, streams.filter(({ samples }) => samples.length > 0).length], [[], 100]);
  });

  it('tells when frames never fit their layout', async () => {
    const controller = await startController(clock);
    const client = await connectClient(clock, controller.url);
    const { connection } = client.ready;
    const deliver = connection.onFrame;
    connection.onFrame = (bytes) => deliver(bytes.subarray(0, -1));
    const { problems, samples } = collect(client, { paths: 'root/Plant/cycle' });
    await clock.advance(10_000, 10);
    assert.deepEqual([problems.map(({ code }) => code), samples], [['FAILED_TO_DECODE'], []]);
  });
});
