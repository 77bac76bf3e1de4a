import assert from 'node:assert/strict';
import { certificatePath } from '../support/certificates';
import { connectionNode, node } from '../support/flow-nodes';
import { eventually } from '../support/manual-clock';
import { launchFlow } from '../support/node-red-process';
import { launchNngController } from './nng';

const bytes = (first) => ({ type: 'Buffer', data: Array.from({ length: 16 }, (_, n) => first + n) });
const limits = {
  INT8: [-128, 127],
  UINT8: [0, 255],
  INT16: [-32768, 32767],
  UINT16: [0, 65535],
  INT32: [-(2 ** 31), 2 ** 31 - 1],
  UINT32: [0, 2 ** 32 - 1],
  INT64: ['-9223372036854775808', '9223372036854775807'],
  UINT64: [0, '18446744073709551615'],
  BOOL: [false, true],
  FLOAT: [-0.25, Math.fround(3.4e38)],
  DOUBLE: [-Number.MAX_VALUE, 0.1],
};
const everyType = Object.fromEntries(
  [
    ['STRING', 'Maß'],
    ...Object.entries(limits).flatMap(([type, [min, max]]) => [
      [type, max],
      [`${type}_array`, [min, max, min]],
    ]),
    ['CHAR', 'c'],
    ['BYTES', bytes(1)],
    ['USER_TYPE', bytes(200)],
  ].map(([name, value]) => [`root/Types/${name}`, value]),
);

describe('a flow in real Node-RED, against a controller on real NNG', () => {
  for (const [frames, secure] of [
    ['0', false],
    ['1', false],
    ['1', true],
  ]) {
    it(`reads, writes and streams every type, in frame format ${frames} on ${secure ? 'wss' : 'ws'}`, async () => {
      const controller = await launchNngController([
        '--frames',
        frames,
        '--password',
        'pw',
        ...(secure ? ['--cert', certificatePath('loopback')] : []),
      ]);
      const paths = Object.keys(everyType);
      const flow = await launchFlow([
        { id: 'tls', type: 'tls-config', cert: '', key: '', ca: certificatePath('ca'), verifyservercert: true },
        connectionNode({ url: controller.url, tls: 'tls', credentials: { username: 'op', password: 'pw' } }),
        node('set', 'mcx-set'),
        node('get', 'mcx-get'),
        node('sub', 'mcx-subscribe', { paths, divider: 50 }),
      ]);
      assert.equal((await flow.ask('set', { payload: everyType })).error, undefined);
      await controller.printed(/INT64_array 0000000000000080ffffffffffffff7f0000000000000080\n/);
      assert.deepEqual((await flow.ask('get', { topic: paths })).payload, everyType);
      const { payload, timestamp } = await eventually(() =>
        flow.out('sub').find((message) => message.payload[paths[0]] !== ''),
      );
      assert.deepEqual(payload, everyType);
      assert.ok(Math.abs(timestamp - Date.now()) < 60_000);

      const topic = 'root/Types/INT16_array';
      await flow.ask('set', { topic: `${topic}[1]`, payload: 5, action: 'force' });
      assert.deepEqual((await flow.ask('get', { topic })).payload, [-32768, 5, -32768]);
      await flow.ask('set', { topic, action: 'release' });
      assert.deepEqual((await flow.ask('get', { topic })).payload, everyType[topic]);
    });
  }

  it('notices within 5 s when it is frozen or killed, and resumes on another tree', async () => {
    const first = await launchNngController();
    const paths = ['root/Plant/label', 'root/Plant/level'];
    const flow = await launchFlow([
      connectionNode({ url: first.url }),
      node('sub', 'mcx-subscribe', { paths }),
      node('session', 'mcx-session'),
    ]);
    const becomes = (state, limitMs) => eventually(() => flow.payloads('session').at(-1)?.state === state, limitMs);
    const seen = () => [...new Set(flow.payloads('sub').map((values) => JSON.stringify(Object.values(values))))];
    await eventually(() => seen().length > 0);

    first.child.kill('SIGSTOP');
    await becomes('connectionLost', 5000);
    const thawedAt = Date.now();
    first.child.kill('SIGCONT');
    await becomes('connected');
    // The controller catches up on its cycles, so how many frames are lost depends on how soon the flow is back.
    await eventually(() => flow.out('sub').at(-1).timestamp > thawedAt);
    const frames = flow.out('sub').reduce((sum, { missed }) => sum + 1 + missed, 0);
    assert.equal(frames - 1, Math.round((flow.out('sub').at(-1).timestamp - flow.out('sub')[0].timestamp) / 100));
    await first.stop();
    await becomes('connectionLost', 5000);
    await launchNngController(['--other-tree', '--frames', '0'], first.ports);
    await eventually(() => seen().length > 1);
    assert.deepEqual(seen(), ['["first",1.5]', '["second",[-7,8]]']);
    assert.ok(flow.out('sub').find(({ payload }) => payload[paths[0]] === 'second').missed > 0);
    assert.deepEqual(flow.out('caught'), []);
  });
});
