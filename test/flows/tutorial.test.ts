import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { clock, connectionNode, node, startFlow } from '../support/flow';
import { tutorialSample } from '../support/tutorial';

const [headings, ...rows] = tutorialSample('text')
  .trim()
  .split('\n')
  .map((line) => line.split(','));
const tags = rows.map((cells) => Object.fromEntries(cells.map((cell, column) => [headings[column], cell])));

async function startTank(readOnly) {
  const controller = await startController(clock);
  const flow = await startFlow([
    connectionNode({ url: controller.url, tags, readOnly }),
    node('fsm', 'mcx-fsm', { definition: tutorialSample('json definition'), wires: [['fsm.out'], [], []] }),
  ]);
  await clock.advance(300);
  flow.send('fsm', { topic: 'start' });
  return { controller, flow, pump: controller.parameter('root/Control/dummyBool') };
}

describe("the tutorial's machine", () => {
  it('fills, and has the pump off after the cable was pulled', async () => {
    const { controller, flow, pump } = await startTank(false);
    await clock.until(() => flow.payloads('fsm').length === 4 && pump.value, 6000, 10);
    controller.simulator.server.refuseFor(500);
    await clock.until(() => !pump.value, 5000, 10);
    assert.deepEqual(flow.payloads('fsm').slice(0, 5), ['Off', 'Filling', 'Full', 'Filling', 'Off']);
  });

  it('falls back to Off on a read-only connection', async () => {
    const { flow, pump } = await startTank(true);
    await clock.advance(1500, 10);
    assert.deepEqual(
      [[...new Set(flow.payloads('fsm'))], flow.status('fsm').text, pump.value],
      [['Off', 'Filling'], 'Off', false],
    );
    assert.match(flow.out('caught')[0].error.message, /read.only/i);
  });
});
