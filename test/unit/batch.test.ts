import assert from 'node:assert/strict';
import { Batcher } from '../../src/control/stream/batch';
import { SampleLayout } from '../../src/client/streaming/sample';
import { DataType } from '../../src/protocol/enums';
import { Field } from '../../src/protocol/frames';
import { ManualClock, turn } from '../support/manual-clock';

describe('a batch', () => {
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
