import assert from 'node:assert/strict';
import { flowsStarted } from '../../nodes/kit/runtime/host';
import { clock, connectionNode, loadFlow, node, simulatorNode } from '../support/node-helper';
import { counter, moduleNode, tools } from '../support/twin';

const link = { Source: { Path: 'root/Counter/n' }, Destination: { Path: 'root/Copy/input' } };
const copy = moduleNode('Copy', {
  parameters: [
    { name: 'input', kind: 'input' },
    { name: 'output', kind: 'output' },
  ],
  iterateOp: 'p.output = p.input;',
});

describe('mcx-scenario replaying', () => {
  let flow;
  const read = async (topic) => (await flow.ask('get', { topic })).payload;
  const act = (action, payload?) => flow.ask('scenario', { action, payload });
  const replay = (payload, rest = {}) => flow.send('player', { payload, ...rest });
  const steady = (values) => [0, 1000].map((timestamp) => ({ timestamp, ...values }));
  beforeEach(async () => {
    flow = await loadFlow([
      simulatorNode({ linking: JSON.stringify({ Groups: [{ Name: 'g', Links: [link] }] }) }),
      connectionNode({ simulator: 'sim', tags: [{ name: 'Half', path: 'root/Copy/input', scale: 0.5 }] }),
      ...tools,
      counter,
      copy,
      node('player', 'mcx-scenario', { simulator: 'sim', action: 'replay', skip: 'Gone, Lost' }),
    ]);
    await flow.connected('get');
  });

  it('steps through a pulse that wins over a link, and lets go', async () => {
    await act('pause');
    replay([0, -3, 0].map((Half, timestamp) => ({ timestamp, Half, Lost: 1 })));
    const seen = [];
    for (let cycle = 0; cycle < 4; cycle++) seen.push(await act('step').then(() => read('root/Copy/output')));
    assert.deepEqual(seen, [0, -6, 0, (await read('root/Counter/n')) - 1]);
    assert.deepEqual(flow.out('player')[0].replay, { rows: 3, dropped: 0, stopped: false, overruled: [] });
  });

  it('follows the speed', async () => {
    await act('speed', 20);
    replay(steady({ Half: 1 }));
    const tookMs = await clock.until(() => flow.out('player').length > 0);
    assert.ok(tookMs >= 100 && tookMs < 1000, String(tookMs));
  });

  it("overrules the flow's writes but for skipped columns, until another node stops it", async () => {
    const [played, skipped] = ['root/Control/dummyDouble', 'root/Control/dummyFloat'];
    replay(steady({ [played]: 1, [skipped]: 1 }), { skip: [skipped] });
    for (const topic of [played, skipped]) await flow.ask('set', { topic, payload: 7 });
    await clock.advance(300);
    assert.deepEqual([await read(played), await read(skipped), flow.status('player').text], [1, 7, 'replaying']);
    await act('stopReplay');
    assert.equal(await read(played), 7);
    assert.deepEqual(flow.out('player')[0].replay, { rows: 1, dropped: 0, stopped: true, overruled: [played] });
  });

  it('ends at a deploy that leaves its node alone', async () => {
    replay(steady({ 'root/Counter/n': -1 }));
    await clock.advance(30);
    assert.equal(await read('root/Counter/n'), -1);
    flowsStarted.emit();
    assert.ok((await read('root/Counter/n')) > 0);
  });

  it('refuses what is no recording', async () => {
    for (const [payload, cause] of [
      [5, /rows or a file/],
      [[], /none/],
      [[1], /row 1/],
      [[{ Half: 1 }], /timestamp/],
      ['no-such-recording.csv', /no such file/],
    ])
      assert.match((await act('replay', payload)).error.message, cause);
  });
});
