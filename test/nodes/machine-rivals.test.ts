import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { clock, connectionNode, loadFlow, node } from '../support/node-helper';

const ENGAGE = { topic: 'engage' };
const AUTO = { topic: 'mode', payload: 'AUTO_RUN' };

for (const [kind, options] of Object.entries({ quick: {}, slow: { lagMs: 20, workers: 4 } })) {
  describe(`mcx-machine beside an operator, on a ${kind} controller`, () => {
    let controller, flow;
    const logic = (name) => controller.parameter(`root/Logic/${name}`);
    const reach = (name, value) => clock.until(() => logic(name).value === value, 2000, 1);
    const operate = (name, payload) => flow.send('operator', { topic: `root/Logic/${name}`, payload });
    beforeEach(async () => {
      controller = await startController(clock, options);
      flow = await loadFlow([
        connectionNode({ url: controller.url }),
        connectionNode({ id: 'panel', url: controller.url }),
        node('m', 'mcx-machine', { wires: [['m.out'], []] }),
        node('operator', 'mcx-set', { connection: 'panel' }),
      ]);
      await clock.advance(400);
    });

    /** The operator's write is the last that the controller gets. */
    async function assertOverruled(name, value, end) {
      operate(name, value);
      await clock.advance(700);
      assert.deepEqual(
        flow.errors().map(({ code }) => code),
        ['FAILED'],
      );
      const { path, value: bytes } = controller.writes().at(-1).body;
      assert.deepEqual([path, bytes.readInt32LE()], [`root/Logic/${name}`, value]);
      assert.deepEqual([logic('state').value, logic('mode').value], end);
    }

    for (const [from, passage] of [
      ['off', 102],
      ['idle', 204],
    ]) {
      it(`gives up engaging from ${from} when the operator switches off`, async () => {
        await flow.ask('m', { topic: from });
        flow.send('m', ENGAGE);
        await reach('state', passage);
        await assertOverruled('stateCommand', 0, [1, 1]);
        assert.match(flow.errors()[0].message, /Could not engage: someone else/);
      });
    }

    it('gives up engaging when the machine goes off with no command to see, as from a key switch', async () => {
      await flow.ask('m', { topic: 'idle' });
      flow.send('m', ENGAGE);
      await reach('state', 204);
      const writes = controller.writes().length;
      logic('state').overwrite(Buffer.from([1, 0, 0, 0]), 0);
      await clock.advance(300);
      assert.deepEqual([flow.errors().map(({ code }) => code), controller.writes().length], [['FAILED'], writes]);
    });

    it('gives up switching off when the operator engages', async () => {
      await flow.ask('m', ENGAGE);
      flow.send('m', { topic: 'off' });
      await reach('state', 402);
      await assertOverruled('stateCommand', 2, [4, 1]);
    });

    for (const [what, name, value, end] of [
      ['pauses', 'modeCommand', 1, [4, 1]],
      ['switches off', 'stateCommand', 0, [1, 1]],
      ['goes idle', 'stateCommand', 1, [2, 1]],
    ]) {
      it(`gives up a mode when the operator ${what}`, async () => {
        await flow.ask('m', ENGAGE);
        await flow.ask('m', { topic: 'mode', payload: 'MANUAL_JOINT' });
        flow.send('m', AUTO);
        await reach('mode', 301);
        await assertOverruled(name, value, end);
      });
    }

    it('does not acknowledge a stop that came after the acknowledgement', async () => {
      operate('stateCommand', 1);
      await reach('state', 102);
      controller.simulator.raiseError('warning', 5);
      flow.send('m', { topic: 'acknowledge' });
      await clock.advance(30);
      await assertOverruled('stateCommand', 20, [7, 1]);
    });

    it('engages after an older "off", and beside an operator who wants the same', async () => {
      await flow.ask('m', ENGAGE);
      operate('stateCommand', 0);
      await reach('state', 402);
      flow.send('m', ENGAGE);
      await reach('state', 102);
      operate('stateCommand', 2);
      await clock.advance(600);
      assert.deepEqual([flow.errors(), flow.out('m').length, logic('state').value], [[], 2, 4]);
    });
  });
}
