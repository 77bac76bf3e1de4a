import assert from 'node:assert/strict';
import { freeUrl, startController } from '../support/controller';
import { clock, connectionNode, loadFlow, node } from '../support/node-helper';

const at = (name) => `root/Plant/${name}`;
const parameters = {
  raw: { type: 'int16', value: -1234 },
  big: { type: 'uint64', value: '18446744073709551615' },
  low: { type: 'int64', length: 2, value: ['-9223372036854775807', 5] },
  on: { type: 'bool', value: true },
  joints: { length: 3, value: [0.5, 1, 1.23456] },
  label: { type: 'string', value: 'text' },
};
const tags = [
  ...['cycle', ...Object.keys(parameters)].map((name) => ({ name, path: at(name) })),
  { name: 'Temp', path: at('raw'), scale: 0.5 },
  { name: 'Top', path: at('big'), bit: 63 },
  { name: 'Wrist', path: at('joints[1..2]'), scale: 1000, decimals: 0 },
  { name: 'timestamp', path: at('raw') },
];

describe('the shapes of values', () => {
  let controller, flow;
  const start = async (nodes, options = {}) => {
    controller = await startController(clock, { parameters, demo: false, ...options });
    flow = await loadFlow([connectionNode({ url: controller.url, tags }), ...nodes]);
    await flow.connected(nodes[0].id);
    await clock.advance(100);
  };
  const sub = (id, properties) => node(id, 'mcx-subscribe', { divider: 10, intervalMs: 30, ...properties });

  describe('split', () => {
    it('gives each element the same key in get and in every mode, and that key is a path', async () => {
      const paths = [at('joints[1..2]'), 'Wrist', 'Wrist[0]', 'label', 'raw'];
      const expected = {
        [at('joints[1]')]: 1,
        [at('joints[2]')]: 1.23456,
        'Wrist[0]': 1000,
        'Wrist[1]': 1235,
        label: 'text',
        raw: -1234,
      };
      await start([
        node('get', 'mcx-get', { split: true }),
        ...['frames', 'latest', 'changes', 'batch'].map((mode) => sub(mode, { paths, mode, split: true })),
      ]);
      for (const topic of [paths, Object.keys(expected)])
        assert.deepEqual((await flow.ask('get', { topic })).payload, expected);
      assert.deepEqual([flow.payloads('frames')[0], flow.payloads('latest')[0]], [expected, expected]);
      assert.deepEqual(
        flow.out('changes').map(({ topic, payload }) => [topic, payload]),
        Object.entries(expected),
      );
      assert.equal(flow.payloads('batch')[0].values['Wrist[1]'][0], 1235);
    });

    it('makes an object of one array, and leaves one scalar as it is', async () => {
      await start([node('get', 'mcx-get', { split: true }), sub('sub', { paths: ['Wrist'], split: true })]);
      const expected = { 'Wrist[0]': 1000, 'Wrist[1]': 1235 };
      assert.deepEqual((await flow.ask('get', { topic: 'Wrist' })).payload, expected);
      assert.deepEqual([flow.out('sub')[0].topic, flow.payloads('sub')[0]], [undefined, expected]);
      assert.equal((await flow.ask('get', { topic: 'raw' })).payload, -1234);
    });

    it('refuses more than 100,000 keys, once for a stream', async () => {
      const properties = { paths: [at('wide')], split: true };
      await start([node('get', 'mcx-get', properties), sub('sub', properties)], {
        parameters: { ...parameters, wide: { type: 'uint8', length: 100_001 } },
      });
      assert.deepEqual([flow.errors().length, flow.out('sub')], [1, []]);
      assert.match((await flow.ask('get')).error.message, /100001 keys, and the limit is 100000/);
    });
  });

  describe('a batch', () => {
    const paths = tags.slice(0, -1).map(({ name }) => name);
    const batch = (shape, more = {}) => sub(shape, { paths, mode: 'batch', shape, ...more });

    it('in rows has what the columns have', async () => {
      await start([batch('columns'), batch('rows')]);
      const { timestamps, values } = flow.payloads('columns')[1];
      const rows = timestamps.map((timestamp, index) => ({
        timestamp,
        ...Object.fromEntries(paths.map((key) => [key, values[key][index]])),
      }));
      assert.deepEqual([flow.payloads('rows')[1], rows[0].Temp], [rows, -617]);
      assert.equal(flow.out('rows')[1].timestamp, timestamps.at(-1));
    });

    it('in rows refuses a tag that would hide the time', async () => {
      await start([sub('rows', { mode: 'batch', shape: 'rows' })]);
      assert.match((await flow.ask('rows', { topic: ['raw', 'timestamp'] })).error.message, /another name/);
    });

    it('in typed arrays keeps each type, with 64-bit integers exact and tags converted', async () => {
      await start([batch('columns'), batch('typed')]);
      const { timestamps, values } = flow.payloads('columns')[1];
      const each = (...elements) => timestamps.flatMap(() => elements);
      assert.ok(timestamps.length > 1);
      assert.deepEqual(flow.payloads('typed')[1], {
        timestamps: Float64Array.from(timestamps),
        values: {
          cycle: Float64Array.from(values.cycle),
          raw: Int16Array.from(each(-1234)),
          big: BigUint64Array.from(each(2n ** 64n - 1n)),
          low: BigInt64Array.from(each(1n - 2n ** 63n, 5n)),
          on: Uint8Array.from(each(1)),
          joints: Float64Array.from(each(0.5, 1, 1.23456)),
          label: each('text'),
          Temp: Float64Array.from(each(-617)),
          Top: Uint8Array.from(each(1)),
          Wrist: Float64Array.from(each(1000, 1235)),
        },
      });
    });
  });

  describe('announceStale', () => {
    const watching = (id, properties) => sub(id, { paths: ['raw', 'Wrist'], announceStale: true, ...properties });
    const stale = (id) => flow.out(id).filter((message) => message.stale);

    it('tells of an outage at once, once and last in every mode, and then the values come again', async () => {
      const nodes = [
        watching('one', { paths: ['raw'] }),
        watching('frames', { split: true }),
        watching('latest', { mode: 'latest', intervalMs: 1000 }),
        watching('changes', { mode: 'changes', divider: 5000 }),
        ...['columns', 'rows', 'typed'].map((shape) => watching(shape, { mode: 'batch', shape, intervalMs: 1000 })),
      ];
      await start([...nodes, watching('silent', { announceStale: undefined })]);
      await controller.close();
      await clock.advance(50);
      const { timestamp } = stale('rows')[0];
      const nulls = { raw: null, Wrist: null };
      const values = { raw: [null], Wrist: [null] };
      const expected = {
        one: [null],
        frames: [{ raw: null, 'Wrist[0]': null, 'Wrist[1]': null }],
        latest: [nulls],
        changes: [null, null],
        columns: [{ timestamps: [timestamp], values }],
        rows: [[{ timestamp, ...nulls }]],
        typed: [{ timestamps: Float64Array.of(timestamp), values }],
        silent: [],
      };
      const told = () => Object.fromEntries(Object.keys(expected).map((id) => [id, stale(id).map((m) => m.payload)]));
      assert.deepEqual(told(), expected);
      assert.ok(timestamp > flow.payloads('rows').at(-2).at(-1).timestamp);
      await clock.advance(1000, 10);
      assert.ok(nodes.every(({ id }) => flow.out(id).at(-1).stale));

      await startController(clock, { parameters, demo: false, url: controller.url });
      await clock.until(() => nodes.every(({ id }) => !flow.out(id).at(-1).stale), 20_000);
      assert.deepEqual(told(), expected);
      assert.deepEqual(flow.payloads('changes'), [-1234, [1000, 1235], null, null, -1234, [1000, 1235]]);
    });

    it('tells when frames stop on a live connection, and not after unsubscribing', async () => {
      await start([watching('sub'), watching('ended')]);
      flow.send('ended', { action: 'unsubscribe' });
      await clock.advance(700, 10);
      assert.deepEqual(stale('sub'), []);
      controller.simulator.publisher.publish = () => undefined;
      await clock.advance(700, 10);
      assert.deepEqual([stale('sub').length, stale('ended').length], [1, 0]);
      assert.match(flow.status('sub').text, /status\.connected|^connected/);
    });

    it('tells of a controller that was never there', async () => {
      flow = await loadFlow([connectionNode({ url: await freeUrl(), tags }), watching('sub')]);
      await clock.advance(1500, 10);
      assert.deepEqual(flow.payloads('sub'), [{ raw: null, Wrist: null }]);
    });
  });
});
