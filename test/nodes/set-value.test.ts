import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { clock, connectionNode, helper, loadFlow, node } from '../support/node-helper';

const X = 'root/Plant/x';

describe("mcx-set's value", () => {
  let controller, flow;
  const start = async (nodes, options = {}) => {
    controller = await startController(clock, {
      demo: false,
      parameters: { x: {}, big: { type: 'int64' }, on: { type: 'bool' } },
      ...options,
    });
    flow = await loadFlow([connectionNode({ url: controller.url }), node('plain', 'mcx-set', { path: X }), ...nodes]);
    await flow.connected('plain');
  };
  const set = (id, valueType, value, more = {}) => node(id, 'mcx-set', { path: X, valueType, value, ...more });
  /** A context store that answers each read with the next [delay, value]. */
  const slowStore = (id, answers) => {
    helper.getNode(id).context = () => ({
      flow: {
        get(_key, _store, callback) {
          const [ms, value] = answers.shift();
          clock.after(ms, () => callback(null, value));
        },
      },
    });
  };

  it('comes from a constant, a property, context or an expression, and leaves the message as it was', async () => {
    const nodes = [
      set('num', 'num', '1.5'),
      set('msg', 'msg', 'a.b'),
      set('global', 'global', 'speed'),
      set('jsonata', 'jsonata', 'a.b * 2'),
      set('json', 'json', `{"${X}": 5}`, { path: '' }),
      set('str', 'str', '6'),
    ];
    await start(nodes);
    helper.getNode('global').context().global.set('speed', 3);
    for (const { id } of nodes) assert.equal((await flow.ask(id, { payload: 'kept', a: { b: 2 } })).payload, 'kept');
    assert.deepEqual(controller.written(), ['x=1.5', 'x=2', 'x=3', 'x=4', 'x=5', 'x=6']);
  });

  it('keeps a 64-bit constant exact', async () => {
    await start([set('big', 'num', '9007199254740993', { path: 'root/Plant/big' })]);
    await flow.ask('big');
    assert.equal(controller.writes()[0].body.value.readBigInt64LE(), 9007199254740993n);
  });

  it('writes nothing where there is no value, and names the cause', async () => {
    const causes = [
      ['num', '', /not a number/],
      ['bool', 'yes', /neither true nor false/],
      ['json', '{', /json value/],
      ['jsonata', '1 +', /jsonata value "1 \+": Unexpected end/],
      ['jsonata', '$number("a")', /Unable to cast/],
      ['flow', 'unset', /"unset": It is undefined/],
      ['msg', 'a.b', /msg value "a.b"/],
      ['date', '', /"valueType" must be one of/],
    ];
    await start(causes.map(([type, value], index) => set(`n${index}`, type, value)));
    for (const [index, [, , cause]] of causes.entries()) {
      const { error } = await flow.ask(`n${index}`, { payload: 1 });
      assert.match(error.message, cause);
      assert.equal(error.code, 'INVALID_VALUE');
    }
    assert.deepEqual(controller.writes(), []);
  });

  it('keeps the order of messages, over nodes too, when earlier values take longer', async () => {
    await start([set('slow', 'flow', 'v')], { lagMs: 20, workers: 4 });
    slowStore('slow', [
      [60, 1],
      [5, 2],
    ]);
    flow.send('slow');
    flow.send('slow');
    flow.send('plain', { payload: 0 });
    await clock.advance(300);
    assert.deepEqual([controller.written(), controller.parameter('x').value], [['x=1', 'x=2', 'x=0'], 0]);
  });

  it('is never written once it is late, and ends the repeating of the value before', async () => {
    await start([set('slow', 'flow', 'v', { repeatMs: 500, holdMs: 60_000 })]);
    slowStore('slow', [
      [1, 1],
      [2500, 2],
    ]);
    await flow.ask('slow');
    assert.equal((await flow.ask('slow')).error.code, 'TIMEOUT');
    const written = controller.written();
    await clock.advance(1200, 10);
    assert.deepEqual([controller.written(), new Set(written)], [written, new Set(['x=1'])]);
  });
});
