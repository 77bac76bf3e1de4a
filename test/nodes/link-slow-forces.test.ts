import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { clock, connectionNode, helper, loadFlow, node } from '../support/node-helper';
import { rulesText } from '../support/packages';

const names = Array.from({ length: 12 }, (_, index) => `p${index}`);
const forces = (some, Value) => some.map((name) => ({ Path: `root/Plant/${name}`, Value, Force: true }));
const link = (id, SetParameters) => node(id, 'mcx-link', { rules: rulesText({ Name: 'held', SetParameters }) });

describe('mcx-link with forces that together take longer than the timeout', () => {
  let target, flow;
  const start = async (...nodes) => {
    const parameters = { ...Object.fromEntries([...names, 'run'].map((name) => [name, {}])), vec: { length: 3 } };
    target = await startController(clock, { parameters, lagMs: 100, workers: 4 });
    flow = await loadFlow([connectionNode({ url: target.url, timeout: 600 }), ...nodes]);
  };
  const forced = () => names.filter((name) => target.parameter(name).visible().readDoubleLE() === 7).length;
  const vec = () => [0, 8, 16].map((at) => target.parameter('vec').visible().readDoubleLE(at));

  it('makes and releases them, also for two nodes', async () => {
    await start(link('link', forces(names.slice(0, 9), 7)), link('other', forces(names.slice(9), 7)));
    await clock.advance(3000, 10);
    assert.deepEqual([forced(), flow.errors()], [12, []]);
    for (const id of ['link', 'other']) flow.send(id, { topic: 'held', action: 'disable' });
    await clock.advance(2000, 10);
    assert.deepEqual([forced(), flow.errors()], [0, []]);
  });

  const thenRun = [...forces(names, 7), { Path: 'root/Plant/run', Value: 1 }];

  it('sets a value that is listed after them last', async () => {
    await start(link('link', thenRun));
    await clock.advance(3000, 10);
    assert.deepEqual([target.written(), flow.errors()], [[...names.map((name) => `${name}=7`), 'run=1'], []]);
  });

  const stopperOf = (name) =>
    node('fsm', 'mcx-fsm', {
      definition: JSON.stringify({
        initial: 'Idle',
        signals: { run: `root/Plant/${name}` },
        on: { emergencyStop: { to: 'Stopped', do: { set: 'run', value: 0 } } },
        states: { Idle: {}, Stopped: {} },
      }),
    });
  const stopper = stopperOf('run');

  it('does not undo a stop with that value', async () => {
    await start(link('link', thenRun), stopper);
    await clock.until(() => forced() > 0, 3000, 10);
    flow.send('fsm', { topic: 'emergencyStop' });
    await clock.advance(3000, 10);
    assert.deepEqual([forced(), target.written().filter((write) => write.startsWith('run'))], [12, ['run=0']]);
  });

  it('does not make a force that a stop failed when another group is switched', async () => {
    const groups = [
      { Name: 'held', SetParameters: forces([...names, 'run'], 7) },
      { Name: 'other', SetParameters: [{ Path: 'root/Plant/p0', Value: 1 }] },
    ];
    await start(node('link', 'mcx-link', { rules: rulesText(...groups) }), stopper);
    await clock.until(() => forced() > 0, 3000, 10);
    flow.send('fsm', { topic: 'emergencyStop' });
    await clock.advance(3000, 10);
    const run = () => target.parameter('run').visible().readDoubleLE();
    flow.send('link', { topic: 'other', action: 'disable' });
    await clock.advance(1000, 10);
    assert.deepEqual([forced(), run()], [12, 0]);

    for (const action of ['disable', 'enable']) flow.send('link', { topic: 'held', action });
    await clock.advance(5000, 10);
    assert.deepEqual([forced(), run()], [12, 7]);
  });

  it('still releases a force that would hide a stop', async () => {
    await start(link('link', forces(['p0', 'p1', 'run'], 7)), stopper);
    await clock.until(() => target.parameter('run').force, 3000, 10);
    flow.send('link', { action: 'disable' });
    await clock.advance(50, 10);
    flow.send('fsm', { topic: 'emergencyStop' });
    await clock.advance(600, 10);
    assert.deepEqual([target.parameter('run').visible().readDoubleLE(), flow.errors()], [0, []]);
  });

  it('releases the others at its close when one release is not answered', async () => {
    await start(link('link', forces(names.slice(0, 3), 7)));
    await clock.until(() => forced() === 3, 3000, 10);
    target.intercept = ({ type, body }) => type === 'ReleaseParameterMsg' && body.path.endsWith('p0') && 'ignore';
    let closed = false;
    void helper
      .getNode('link')
      .close()
      .then(() => (closed = true));
    await clock.until(() => closed, 9000, 20);
    assert.deepEqual([forced(), target.ofType('ReleaseParameterMsg').length], [1, 3]);
  });

  it('does not make a force that a stop failed when another group releases its parameter', async () => {
    const element = (Name, Index) => ({
      Name,
      SetParameters: { Path: 'root/Plant/vec', Index, Value: 7, Force: true },
    });
    const rules = rulesText(element('held', 0), element('second', 1), element('third', 2));
    await start(node('link', 'mcx-link', { rules }), stopperOf('vec[0]'));
    await clock.advance(1000, 10);
    // The release frees all three, so the other two are sent again behind it.
    flow.send('link', { topic: 'second', action: 'disable' });
    await clock.advance(50, 10);
    flow.send('fsm', { topic: 'emergencyStop' });
    await clock.advance(1000, 10);
    assert.deepEqual(vec(), [0, 0, 7]);
    flow.send('link', { topic: 'third', action: 'disable' });
    await clock.advance(1000, 10);
    assert.deepEqual(vec(), [0, 0, 0]);

    for (const action of ['disable', 'enable']) flow.send('link', { topic: 'held', action });
    await clock.advance(1000, 10);
    assert.deepEqual(vec(), [7, 0, 0]);
  });

  const afterTimeoutAndStop = async (stopped, stopAfterMs) => {
    const SetParameters = [...forces(['p0'], 7), { Path: 'root/Plant/vec', Index: 1, Value: 7, Force: true }];
    const rules = rulesText({ Name: 'held', Enable: false, SetParameters });
    await start(node('link', 'mcx-link', { rules }), stopperOf(stopped));
    await clock.advance(1000, 10);
    target.intercept = ({ type }) => type === 'OverwriteParameterMsg' && 'ignore';
    flow.send('link', { topic: 'held', action: 'enable' });
    await clock.advance(50, 10);
    target.intercept = () => undefined;
    await clock.advance(stopAfterMs, 10);
    flow.send('fsm', { topic: 'emergencyStop' });
    await clock.advance(3000, 10);
    assert.deepEqual(vec(), [0, 0, 0]);
    flow.send('link', { topic: 'held', action: 'enable' });
    await clock.advance(1000, 10);
    return vec();
  };

  it('tries a force again that timed out beside a stop of another element', async () => {
    assert.deepEqual(await afterTimeoutAndStop('vec[0]', 10), [0, 7, 0]);
  });

  it('does not try a force again that timed out before a stop of its element', async () => {
    assert.deepEqual(await afterTimeoutAndStop('vec[1]', 3000), [0, 0, 0]);
  });

  it('frees no force that was made after its close, when a late reply holds up its releases', async () => {
    await start(link('link', forces(['p0', 'p1'], 7)), node('set', 'mcx-set'));
    await clock.until(() => forced() === 2, 3000, 10);
    await clock.advance(200, 10);
    target.intercept = ({ type, body }) => type === 'ReleaseParameterMsg' && body.path.endsWith('p0') && 'ignore';
    void helper.getNode('link').close();
    await clock.advance(2300, 10);
    flow.send('set', { topic: 'root/Plant/p1', payload: 3, action: 'force' });
    await clock.advance(2000, 10);
    assert.deepEqual([flow.out('set').length, target.parameter('p1').visible().readDoubleLE()], [1, 3]);
  });
});
