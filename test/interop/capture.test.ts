import assert from 'node:assert/strict';
import { connectionNode, node } from '../support/flow-nodes';
import { eventually } from '../support/manual-clock';
import { launchFlow } from '../support/node-red-process';
import { launchNngController } from './nng';

const [CYCLE, PULSE] = ['root/Plant/cycle', 'root/Plant/pulse'];

describe('a capture, from a controller on real NNG', () => {
  it('has a pulse of 2 ms with the right rows on each side, and goes through the CSV node', async () => {
    const controller = await launchNngController(['--pulse', '400']);
    const window = { beforeMs: 100, afterMs: 50, triggerPath: PULSE };
    const flow = await launchFlow([
      connectionNode({ url: controller.url }),
      node('cap', 'mcx-capture', { paths: [CYCLE, 'root/Types/INT8_array'], ...window, wires: [['cap.out', 'csv']] }),
      node('csv', 'csv', { spec: 'rfc', sep: ',', hdrout: 'all', ret: '\\n', temp: '' }),
    ]);
    const isWhole = ({ missed, cutShort }) => missed === 0 && !cutShort;
    const { payload, triggerTime } = await eventually(() => flow.out('cap').find(isWhole));

    const pulseAt = payload[100][CYCLE];
    assert.deepEqual([pulseAt % 400, payload[100].timestamp], [0, triggerTime]);
    assert.deepEqual(
      payload.map((row) => [row[CYCLE] - pulseAt, Math.round(row.timestamp - triggerTime), row[PULSE]]),
      Array.from({ length: 151 }, (_, n) => [n - 100, n - 100, n === 100 || n === 101]),
    );
    // NNG may drop frames on a busy machine, and each must then be counted.
    for (const { payload: rows, missed } of flow.out('cap').filter(({ cutShort }) => !cutShort))
      assert.equal(rows.length + missed, 151);

    const csv = await eventually(() => flow.out('csv').find((message) => message.triggerTime === triggerTime));
    const lines = csv.payload.trimEnd().split('\n');
    const elements = [0, 1, 2].map((index) => `root/Types/INT8_array[${index}]`);
    assert.deepEqual(
      [lines.length, lines[0], lines[101]],
      [152, ['timestamp', CYCLE, ...elements, PULSE].join(), `${triggerTime},${pulseAt},0,0,0,true`],
    );
  });
});
