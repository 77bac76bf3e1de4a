import assert from 'node:assert/strict';
import fileStore from '@node-red/runtime/lib/nodes/context/localfilesystem';
import { afterTest, scratchFolder } from '../support/cleanup';
import { startController } from '../support/controller';
import { clock, connectionNode, node, startFlow } from '../support/flow';

const machine = node('fsm', 'mcx-fsm', {
  resume: 'restart',
  definition: JSON.stringify({
    initial: 'Off',
    signals: { heater: { path: 'root/Plant/heater', safe: 0 } },
    states: { Off: { on: { go: 'Heat' } }, Heat: { hold: { heater: 1 } } },
  }),
  wires: [['fsm.out'], [], ['notices.out']],
});

describe('mcx-fsm with a context store that cannot be read', () => {
  const record = { format: 1, savedAt: 0, state: 'Heat', elapsedMs: 0, timeoutFired: false };
  const faults = {
    throws: () => assert.fail('disk on fire'),
    fails: (callback) => callback(new Error('disk on fire')),
    hangs: () => undefined,
  };
  let controller, flow, fault, stored;
  const start = async (kind) => {
    const { prototype } = fileStore({
      dir: scratchFolder(),
    }).constructor;
    const { get, set } = prototype;
    afterTest(() => Object.assign(prototype, { get, set }));
    [fault, stored] = [faults[kind], { ...record, variables: {}, events: [], errors: [] }];
    prototype.get = (_scope, _key, callback) => (fault ? fault(callback) : callback(null, stored));
    prototype.set = (_scope, _key, next, callback) => callback(void (stored = next));
    controller = await startController(clock, { parameters: { heater: {} } });
    controller.parameter('heater').set(1);
    flow = await startFlow([connectionNode({ url: controller.url }), machine]);
    const { error } = await flow.ask('fsm', { topic: 'emergencyStop' });
    assert.match(error.message, /waits for its saved state: the context store (failed \(disk on fire|did not answer)/);
    await clock.advance(1200, 10);
  };

  for (const kind of Object.keys(faults)) {
    it(`shows it, fails messages and keeps the record while the read ${kind}, and then resumes`, async () => {
      await start(kind);
      assert.deepEqual(
        [flow.status('fsm').text.split(' · failed: ')[0], stored.state, controller.parameter('heater').get()],
        ['saved state unreadable', 'Heat', 0],
      );
      fault = undefined;
      await clock.until(() => flow.out('fsm').length > 0, 5000, 10);
      flow.send('fsm', { action: 'status' });
      await clock.advance(4);
      assert.deepEqual([flow.payloads('fsm'), flow.payloads('notices').at(-1).holdsDropped], [['Heat'], true]);
    });
  }

  it('starts afresh on a reset', async () => {
    await start('fails');
    flow.send('fsm', { action: 'reset' });
    await clock.advance(100);
    assert.deepEqual([flow.payloads('fsm'), stored.state], [['Off'], 'Off']);
  });
});
