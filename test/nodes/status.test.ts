import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { clock, connectionNode, loadFlow, node } from '../support/node-helper';

describe("a node's status", () => {
  let controller, flow;
  const start = async (type, settings) => {
    controller = await startController(clock);
    flow = await loadFlow([connectionNode({ url: controller.url }), node('n', type, settings)]);
    await clock.advance(1100);
  };
  const shownAfter = async (message) => {
    flow.send('n', message);
    await clock.advance(600);
    const { fill, text } = flow.status('n');
    return `${fill} ${text}`;
  };

  it('shows a failed message until one succeeds, and an outage before that', async () => {
    await start('mcx-get');
    const failed = await shownAfter({ topic: 'root/Nothing' });
    assert.match(failed, /^red failed: .*root\/Nothing/);
    controller.simulator.server.refuseFor(500);
    await clock.until(() => flow.status('n').shape === 'ring');
    await clock.until(() => `red ${flow.status('n').text}` === failed);
    assert.equal(await shownAfter({ topic: 'root/Logic/state' }), 'green node-red:common.status.connected');
  });

  it("keeps a machine's state in front of the failure", async () => {
    await start('mcx-machine');
    assert.match(await shownAfter({ topic: 'go' }), /^red OFF, PAUSE · failed: "msg.topic" must be .*…$/);
    assert.equal(await shownAfter({ topic: 'idle' }), 'green IDLE, PAUSE');
  });

  it('keeps the reason why a node is out of service', async () => {
    await start('mcx-machine', { timeout: 'soon' });
    assert.match(await shownAfter({ topic: 'idle' }), /^red "timeout" must be/);
  });

  it("is red in a state machine's emergency stop", async () => {
    const states = { Run: { on: { warning: 'Run', emergencyStop: 'Stop' } }, Stop: { on: { acknowledge: 'Run' } } };
    await start('mcx-fsm', { definition: JSON.stringify({ initial: 'Run', states }) });
    assert.equal(await shownAfter({ topic: 'warning' }), 'yellow Run');
    assert.equal(await shownAfter({ topic: 'emergencyStop' }), 'red Stop');
    assert.equal(await shownAfter({ topic: 'acknowledge' }), 'green Run');
  });
});

describe('an error in Catch', () => {
  it('has its code, its name before the message, and a stack', async () => {
    const controller = await startController(clock);
    const flow = await loadFlow([connectionNode({ url: controller.url }), node('n', 'mcx-get')]);
    const { error } = await flow.ask('n', { topic: 'root/Nothing' });
    assert.deepEqual(Object.keys(error), ['message', 'source', 'code', 'stack']);
    assert.equal(error.code, 'WRONG_PARAMETER_PATH');
    assert.match(error.message, /^McxError: .*root\/Nothing/);
    assert.match(error.stack, /\n +at /);
  });
});
