import assert from 'node:assert/strict';
import { Batcher } from '../../src/control/stream/batch';
import { SampleLayout } from '../../src/client/streaming/sample';
import { DataType } from '../../src/protocol/enums';
import { Field } from '../../src/protocol/frames';
import { ManualClock, turn } from '../support/manual-clock';

describe('a batch', () => {
  it('in typed arrays has every value in its place, over many columns and two groups', async () => {
    const info = { dataType: DataType.DOUBLE, dataSize: 8, numberOfElements: 1 };
    const columns = Array.from({ length: 333 }, (_, index) => ({
      key: `v${index}`,
      part: index < 290 ? 0 : 1,
      field: new Field({ offset: 1 + (332 - index) * 8, info }),
    }));
    const [layout, clock, sent] = [new SampleLayout(columns, false), new ManualClock(), []];
    const batcher = new Batcher({ clock, intervalMs: 100, shape: 'typed', send: ({ payload }) => sent.push(payload) });
    const timestamps = Float64Array.from({ length: 301 }, (_, frame) => frame);
    for (const timestamp of timestamps) {
      const views = [0, 1].map(() => new DataView(new ArrayBuffer(3000)));
      columns.forEach(({ part, field }, index) => views[part].setFloat64(field.at, 1000 * timestamp + index, true));
      batcher.take({ timestamp, missed: 0, layout, views });
    }
    clock.jump(100);
    assert.equal(sent.length, 0, 'It takes more than one turn of the event loop.');
    for (let turns = 0; turns < 10; turns++) await turn();

    const values = Object.fromEntries(columns.map(({ key }, index) => [key, timestamps.map((t) => 1000 * t + index)]));
    assert.deepEqual(sent, [{ timestamps, values }]);
    // Node-RED would copy all of it for each column.
    assert.ok(sent[0].values.v0.buffer.byteLength <= 16 * sent[0].values.v0.byteLength);
  });

  // With 5,000 columns, a batch is still being decoded when the next frames come.
  for (const width of [1, 5000]) {
    it(`of ${width} values holds on to no socket buffer, and is not written over by the next`, async () => {
      const info = { dataType: DataType.DOUBLE, dataSize: 8, numberOfElements: 1 };
      const columns = Array.from({ length: width }, (_, index) => ({
        key: `v${index}`,
        part: 0,
        field: new Field({ offset: index * 8, info }),
      }));
      const [layout, clock, sent] = [new SampleLayout(columns, false), new ManualClock(), []];
      const batcher = new Batcher({
        clock,
        intervalMs: 100,
        shape: 'columns',
        send: ({ payload }) => sent.push(payload),
      });
      const socketRead = new DataView(new ArrayBuffer(65_536), 100, 20 + width * 8);

      const sizes = [40, 3, 90, 90, 1, 50];
      let timestamp = 0;
      for (const size of sizes) {
        for (let frame = 0; frame < size; frame++) {
          timestamp++;
          for (const { field } of columns) socketRead.setFloat64(field.at, timestamp, true);
          batcher.take({ timestamp, missed: 0, layout, views: [socketRead] });
        }
        clock.jump(100);
      }
      for (let turns = 0; turns < 10; turns++) await turn();

      assert.deepEqual(
        sent.map(({ timestamps }) => timestamps.length),
        sizes,
      );
      for (const { timestamps, values } of sent)
        assert.deepEqual([values.v0, values[`v${width - 1}`]], [timestamps, timestamps]);
    });
  }
});
