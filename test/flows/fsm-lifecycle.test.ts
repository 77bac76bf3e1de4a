import assert from 'node:assert/strict';
import runtimeFlows from '@node-red/runtime/lib/flows';
import { Status } from '../../src/protocol/enums';
import { afterTest, scratchFolder } from '../support/cleanup';
import { refusal, startController } from '../support/controller';
import { clock, connectionNode, node, simulated, startFlow, TAB } from '../support/flow';
import { completeFlow } from '../support/flow-nodes';
import { eventually } from '../support/manual-clock';
import { launchFlow } from '../support/node-red-process';

const parameters = { heater: {}, fan: {}, lamp: {} };
const safely = (name) => ({ path: `root/Plant/${name}`, safe: 0 });
const signals = { heater: safely('heater'), lamp: 'root/Plant/lamp' };
const Off = { on: { go: 'Heat' } };
const Heat = { hold: { heater: 1 }, on: { go: 'Heat' } };
const fsm = (definition = {}, properties = {}) =>
  node('fsm', 'mcx-fsm', {
    definition: JSON.stringify({ initial: 'Off', signals, states: { Off, Heat }, ...definition }),
    wires: [['fsm.out'], [], ['notices.out']],
    ...properties,
  });

describe('the life cycle of mcx-fsm', () => {
  let controller, flow;
  const value = (name, target = controller) => target.parameter(name).get();
  const connected = (...nodes) => [connectionNode({ url: controller.url }), ...nodes];
  const status = async () => {
    flow.send('fsm', { action: 'status' });
    await clock.advance(4);
    return flow.payloads('notices').at(-1);
  };
  const deploy = async (nodes, type = 'nodes', ms = 100) => {
    await flow.deploy(nodes, type);
    await clock.advance(ms);
  };
  const open = async (options = {}) => (controller = await startController(clock, { parameters, ...options }));
  const heat = async (machine = fsm(), options = {}) => {
    await open(options);
    flow = await startFlow(connected(machine));
    await clock.until(() => flow.status('fsm').text === 'Off');
    flow.send('fsm', { topic: 'go' });
    await clock.until(() => value('heater') === 1);
    await clock.advance(100);
  };
  const renamed = { states: { Off: { on: { go: 'Warm' } }, Warm: { hold: { heater: 1 } } } };

  const endings = {
    'is deleted': () => connected(),
    'is deleted with its connection': () => [],
    'is disabled': () => connected(fsm({}, { d: true })),
    'is edited into an error': () => connected(fsm({ initial: 'Of' })),
    'has its state renamed': () => connected(fsm(renamed)),
    'is set never to resume': () => connected(fsm({}, { resume: 'never' })),
    'loses the signal': () => connected(fsm({ signals: { fan: safely('fan') }, states: { Off, Heat: {} } })),
    'loses its hold and its safe value': () =>
      connected(fsm({ signals: { heater: 'root/Plant/heater' }, states: { Off, Heat: {} } })),
    'loses its connection': () => [fsm()],
  };
  for (const [ending, nodes] of Object.entries(endings)) {
    for (const [type, options] of [
      ['nodes', {}],
      ['full', { lagMs: 20, workers: 4 }],
    ]) {
      it(`turns its heater off when it ${ending}, in a "${type}" deploy`, async () => {
        await heat(fsm(), options);
        await flow.deploy(nodes(), type);
        await clock.until(() => value('heater') === 0, 500);
        await clock.advance(100);
        assert.deepEqual(
          flow.complaints().filter((text) => /leave/.test(text)),
          [],
        );
      });
    }
  }

  it('turns its heater off after a write that was still under way when it was deleted', async () => {
    await heat(fsm(), { workers: 4, lagMs: 1 });
    const lags = [700];
    controller.simulator.server.lagOf = ({ type }) => (type.startsWith('Set') && lags.shift()) || 1;
    flow.send('fsm', { topic: 'go' });
    await clock.advance(20);
    await deploy([], 'full', 800);
    assert.deepEqual([lags, value('heater')], [[], 0]);
  });

  for (const type of ['nodes', 'full']) {
    it(`writes nothing, and keeps its holds, when it resumes after a "${type}" deploy`, async () => {
      await heat(fsm(), { lagMs: 20 });
      const before = controller.writes().length;
      await flow.deploy(connected(fsm({ description: 'edited' })), type);
      await clock.advance(3500, 10);
      const { state, holdsDropped } = await status();
      assert.deepEqual(
        [state, holdsDropped, controller.writes().length, flow.complaints()],
        ['Heat', false, before, []],
      );
    });
  }

  it('makes the old controller safe when it moves to another', async () => {
    await heat();
    const old = controller;
    await open();
    await deploy(connected(fsm()), 'nodes', 200);
    assert.deepEqual([value('heater', old), flow.payloads('fsm').at(-1)], [0, 'Off']);
  });

  it("lands no old safe value after its successor's first hold", async () => {
    await heat(fsm(), { workers: 4, lagMs: 1 });
    const lags = [300];
    controller.simulator.server.lagOf = ({ type }) => (type.startsWith('Set') && lags.shift()) || 1;
    await deploy(connected(fsm({ initial: 'Warm', states: { Warm: { hold: { heater: 2 } } } })), 'full', 600);
    assert.deepEqual([controller.written().slice(-2), value('heater')], [['heater=0', 'heater=2'], 2]);
  });

  it('turns its heater off when the deployed flows never start', async () => {
    await heat();
    const flows = completeFlow(connected(fsm(), node('odd', 'not-installed')));
    await clock.settle(flow.nodeRed.RED.runtime.flows.setFlows({ flows: { flows }, deploymentType: 'full' }));
    await clock.until(() => value('heater') === 0, 3500, 10);
  });

  it('starts afresh when it is put back after it was deleted in error', async () => {
    await heat();
    await deploy(connected(fsm({ initial: 'Of' })));
    await deploy(connected());
    await deploy(connected(fsm()));
    assert.equal(flow.payloads('fsm').at(-1), 'Off');
  });

  it('makes 30 outputs safe on a slow controller, although it refuses another', async () => {
    const names = Array.from({ length: 30 }, (_, n) => `valve${n}`);
    const each = (of) => Object.fromEntries(names.map((name) => [name, of(name)]));
    const machine = fsm({
      signals: { ...signals, ...each(safely) },
      states: { Off, Heat: { hold: { ...each(() => 1), heater: 1 } } },
    });
    await heat(machine, { parameters: { ...parameters, ...each(() => ({})) }, lagMs: 1, workers: 4 });
    controller.simulator.server.lagOf = () => 150;
    controller.intercept = ({ type, body }) =>
      type.startsWith('Set') &&
      (body.params ?? [body]).some(({ path }) => path.endsWith('valve7')) &&
      refusal(Status.PERMISSION_DENIED);
    await deploy([], 'full', 0);
    assert.deepEqual(
      names.filter((name) => value(name) !== 0),
      ['valve7'],
    );
    assert.match(flow.complaints().at(-1), /could not leave "root\/Plant\/valve7" at the safe value/);
  });

  it('resumes in an edited subflow instance, and ends with a deleted one', async () => {
    await open({ lagMs: 20 });
    const cell = [
      { id: 'cell', type: 'subflow', name: 'Cell', in: [{ wires: [{ id: 'fsm' }] }], out: [] },
      fsm({}, { z: 'cell', wires: [] }),
    ];
    const withInstance = (name) => connected(...cell, node('one', 'subflow:cell', { name, wires: [] }));
    flow = await startFlow(withInstance('first'));
    flow.send('one', { topic: 'go' });
    await clock.until(() => value('heater') === 1);
    await deploy(withInstance('second'), 'nodes', 300);
    assert.equal(value('heater'), 1);
    await deploy(connected(...cell));
    await clock.until(() => value('heater') === 0, 400);
    await deploy(withInstance('second'), 'nodes', 300);
    assert.deepEqual([value('heater'), flow.complaints()], [0, []]);
  });

  it('turns its heater off when the connection drops for a second as it is deleted', async () => {
    await heat();
    controller.simulator.server.refuseFor(1000);
    await deploy([]);
    assert.equal(value('heater'), 0);
  });

  it('names what it leaves written, also from before a deploy', async () => {
    const states = { Off, Heat: { ...Heat, enter: { set: 'lamp', value: 1 } } };
    await heat(fsm({ states }));
    await deploy(connected(fsm({ states, description: 'edited' })));
    assert.deepEqual(flow.complaints(), []);
    await deploy(connected());
    assert.deepEqual(flow.complaints(), [
      'The machine leaves "root/Plant/lamp" as last written, since there is no "safe" value.',
    ]);
  });

  it('names the safe values that it could not deliver', async () => {
    await heat();
    await clock.settle(controller.close());
    await clock.advance(20);
    await deploy([]);
    assert.match(flow.complaints().at(-1), /could not leave "root\/Plant\/heater" at the safe value\. Not connected/);
  });

  const listening = { on: { holdsDropped: { do: { set: 'lamp', value: 7 } } } };
  const assertDropped = async () => {
    await clock.until(() => value('lamp') === 7, 1000);
    const { state, holdsDropped } = await status();
    assert.deepEqual([state, holdsDropped, value('heater')], ['Heat', true, 0]);
  };

  it('resumes with its holds dropped when an edit changes them, and they stay dropped', async () => {
    await heat(fsm(listening));
    const edited = { ...listening, states: { Off, Heat: { hold: { heater: 2 } } } };
    await deploy(connected(fsm(edited)));
    await assertDropped();
    await deploy(connected(fsm(edited)), 'full');
    await assertDropped();
  });

  it('resumes with its holds dropped once an error in its definition is mended', async () => {
    await heat(fsm(listening));
    await deploy(connected(fsm({ initial: 'Of' })));
    await deploy(connected(fsm(listening)));
    await assertDropped();
  });

  it('is safe once the flows have stopped, and resumes with its holds dropped', async () => {
    await heat(fsm(listening), { lagMs: 200, workers: 4 });
    await clock.settle(runtimeFlows.stopFlows());
    const whileStopped = value('heater');
    await clock.settle(runtimeFlows.startFlows());
    assert.equal(whileStopped, 0);
    await clock.advance(2000, 10);
    await assertDropped();
  });

  it('resumes with its holds dropped after a deploy during an outage', async () => {
    await heat(fsm(listening));
    const { url } = controller;
    await clock.settle(controller.close());
    await clock.advance(20);
    await open({ url });
    controller.parameter('heater').set(1);
    await deploy(connected(fsm(listening)), 'full');
    await assertDropped();
  });

  it('drops its holds when the deploy restarts its simulator, and warns of nothing', async () => {
    const nodes = [
      ...simulated(),
      fsm({ signals: { heater: { path: 'root/Control/dummyDouble', safe: 0 } }, initial: 'Heat', states: { Heat } }),
    ];
    flow = await startFlow(nodes);
    await clock.advance(100);
    await deploy(nodes, 'full');
    assert.deepEqual([(await status()).holdsDropped, flow.complaints()], [true, []]);
  });

  it('is safe once Node-RED has stopped, and drops its holds after a crash', async () => {
    await open();
    const nodes = connected(fsm({}, { resume: 'restart' }));
    const options = {
      userDir: scratchFolder(),
      settings: { contextStorage: { disk: { module: 'localfilesystem', config: { cache: false } } } },
    };
    const when = (condition) => eventually(() => clock.advance(10).then(condition));
    const launchAndHeat = async () => {
      flow = await launchFlow(nodes, options);
      await when(() => flow.out('fsm').length > 0 && value('heater') === 0);
      flow.send('fsm', { topic: 'go' });
      await when(() => value('heater') === 1);
    };
    await launchAndHeat();
    await flow.nodeRed.stop('SIGKILL');
    await launchAndHeat();
    let stopped = false;
    void flow.nodeRed.stop('SIGTERM').then(() => (stopped = true));
    await when(() => stopped);
    assert.equal(value('heater'), 0);
  });

  for (const what of ['node', 'flow']) {
    it(`says that it starts afresh after its ${what} was disabled (field fault 38)`, async () => {
      await heat();
      const id = what === 'node' ? 'fsm' : TAB;
      const flows = completeFlow(connected(fsm())).map((each) =>
        each.id === id ? { ...each, [what === 'node' ? 'd' : 'disabled']: true } : each,
      );
      await clock.settle(flow.nodeRed.deploy(flows, 'flows'));
      assert.equal(value('heater'), 0);
      await deploy(connected(fsm()), 'flows');
      assert.deepEqual(
        [flow.payloads('fsm').at(-1), flow.complaints()],
        ['Off', ['The node was disabled, so the machine starts afresh.']],
      );
    });
  }

  it("keeps a parent's time and its last child", async () => {
    const states = {
      Off: { on: { go: 'Run' } },
      Run: {
        initial: 'Heat',
        history: true,
        after: { time: '1 s', to: 'Off' },
        states: { Heat: { hold: { heater: 1 }, on: { next: 'Cool' } }, Cool: {} },
      },
    };
    await heat(fsm({ states }));
    await clock.advance(500);
    flow.send('fsm', { topic: 'next' });
    await clock.advance(50);
    await deploy(connected(fsm({ states })), 'full', 0);
    assert.deepEqual(flow.out('fsm').at(-1).parents, ['Run']);
    const waited = await clock.until(() => flow.payloads('fsm').at(-1) === 'Off');
    assert.ok(waited > 250 && waited < 400, `${waited} ms`);
    await deploy(connected(fsm({ states })), 'full');
    flow.send('fsm', { topic: 'go' });
    assert.equal((await status()).state, 'Cool');
  });

  it('starts afresh, and says so, when its state has become a parent', async () => {
    await heat();
    await deploy(connected(fsm({ states: { Off, Heat: { initial: 'Low', states: { Low: {} } } } })));
    assert.deepEqual([flow.payloads('fsm').at(-1), value('heater')], ['Off', 0]);
    assert.match(flow.complaints()[0], /"Heat" has been given states of its own, so the machine starts afresh/);
  });

  it("does not resume another project's machine", async () => {
    await heat();
    const { settings } = flow.nodeRed.RED;
    afterTest(() => settings.delete('projects'));
    await settings.set('projects', { activeProject: 'other' });
    await deploy(connected(fsm()), 'full');
    assert.deepEqual([flow.payloads('fsm').at(-1), value('heater')], ['Off', 0]);
    assert.match(flow.complaints()[0], /belongs to another project/);
  });

  it('keeps 1 MiB of waiting events, and reports the rest as ignored', async () => {
    const machine = fsm({ signals: {}, states: { Off: { on: { job: { until: 'false' } } } } }, { connection: '' });
    flow = await startFlow([machine]);
    const payload = Buffer.alloc(100 * 1024);
    for (let n = 0; n < 1000; n++) flow.send('fsm', { topic: 'job', priority: 'low', payload });
    await clock.advance(20);
    await deploy([machine], 'full', 20);
    const ignored = flow.payloads('notices').filter(({ type }) => type === 'ignored');
    assert.deepEqual([(await status()).queued.low, ignored.length], [5, 995]);
  });
});
