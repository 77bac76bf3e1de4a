import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { clock, connectionNode, loadFlow, node } from '../support/node-helper';

const at = (name) => `root/Plant/${name}`;
const parameters = {
  raw: { type: 'int16', value: 1234 },
  word: { type: 'uint64', value: '9223372036854775809' },
  copy: { type: 'uint64' },
  joints: { length: 3, value: [0.5, 1, 1.23456] },
  label: { type: 'string', value: 'text' },
};
const tags = [
  { name: 'Temp', path: at('raw'), scale: '0.1', offset: -50, decimals: 1, unit: '°C' },
  { name: 'Count', path: at('raw') },
  { name: 'Top', path: at('word'), bit: 63 },
  { name: 'Second', path: at('word'), bit: '1' },
  { name: 'Wrist', path: at('joints[1..2]'), scale: 1000, decimals: 0 },
  { name: 'Label', path: at('label') },
];

describe("a connection's tags", () => {
  let controller, flow;
  const start = async (extra = [], table = tags) => {
    controller = await startController(clock, { parameters, demo: false });
    flow = await loadFlow([
      connectionNode({ url: controller.url, tags: table }),
      node('get', 'mcx-get'),
      node('set', 'mcx-set'),
      ...extra,
    ]);
    await flow.connected('get');
  };
  const get = (topic) => flow.ask('get', { topic });
  const set = (topic, payload, action = undefined) => flow.ask('set', { topic, payload, action });
  const expected = { Temp: 73.4, Count: 1234, Top: true, Second: false, Wrist: [1000, 1235], Label: 'text' };

  it('are the keys and the topics of get and subscribe, with converted values', async () => {
    const paths = Object.keys(expected);
    const modes = ['frames', 'changes', 'batch'];
    await start(
      modes.map((mode) => node(mode, 'mcx-subscribe', { paths, mode, divider: mode === 'changes' ? 5000 : 10 })),
    );
    await clock.advance(200);
    assert.deepEqual((await get(paths)).payload, expected);
    const { topic, payload } = await get('Wrist[1]');
    assert.deepEqual([topic, payload], ['Wrist[1]', 1235]);
    assert.deepEqual(flow.payloads('frames')[0], expected);
    assert.deepEqual(Object.fromEntries(flow.out('changes').map((each) => [each.topic, each.payload])), expected);
    assert.equal(flow.payloads('batch')[0].values.Temp[0], 73.4);
  });

  it('invert the scale in a write, and take the nearest step', async () => {
    await start();
    await set('Temp', '20.06');
    await set('Wrist', [250, 2000]);
    assert.deepEqual([controller.parameter('raw').value, controller.parameter('joints').value], [701, [0.5, 0.25, 2]]);
    await set('Temp', -50, 'force');
    assert.equal((await get('Count')).payload, 0);
  });

  it('refuse what leaves the range, what is no number, and any write to a bit', async () => {
    await start();
    assert.match((await set('Temp', 3226.8)).error.message, /3226.8 to the tag "Temp".*32768.*outside -32768 to 32767/);
    for (const value of [null, '', true, NaN, '1,5'])
      assert.equal((await set('Temp', value)).error.code, 'INVALID_VALUE');
    assert.equal((await set('Count', 1.5)).error.code, 'INVALID_VALUE');
    for (const action of ['set', 'force', 'release'])
      assert.equal((await set('Top', false, action)).error.code, 'NOT_WRITABLE');
    assert.match((await get('Wrist[2]')).error.message, /elements 0 to 1/);
    assert.match((await get('Tmep')).error.message, /Did you mean "Temp"/);
    assert.deepEqual(controller.writes(), []);
  });

  it('name the row of each mistake, and leave the other rows working', async () => {
    const wrong = [
      { name: 'Lost', path: at('rwa') },
      { name: 'Twice', path: at('raw') },
      { name: 'Twice', path: at('word') },
      { name: 'Flat', path: at('raw'), scale: 0 },
      { name: 'High', path: at('raw'), bit: 16 },
      { name: 'Scaled', path: at('label'), scale: 2 },
    ];
    await start([], [tags[0], ...wrong]);
    const causes = {
      Lost: /row 2 .*Did you mean "root\/Plant\/raw"/,
      Twice: /row 4 .*row 3 has this name/,
      Flat: /row 5 .*scale of 0/,
      High: /row 6 .*no bit 16/,
      Scaled: /row 7 .*cannot be scaled/,
    };
    for (const [name, cause] of Object.entries(causes)) {
      assert.match(flow.complaints().join('\n'), cause);
      assert.match((await set(name, 1)).error.message, cause);
    }
    assert.deepEqual([(await get('Temp')).payload, controller.writes()], [73.4, []]);
  });

  it('are refused in the rules of a link, which would not convert them', async () => {
    const rules = JSON.stringify({
      Groups: [
        {
          Links: [{ Source: { Path: 'Top' }, Destination: { Path: at('copy') } }],
          SetParameters: { Path: 'Temp', Value: 20 },
        },
      ],
    });
    await start([node('link', 'mcx-link', { rules })]);
    await clock.advance(100);
    assert.deepEqual(
      [controller.writes(), flow.errors().map(({ code }) => code)],
      [[], ['WRONG_PARAMETER_PATH', 'WRONG_PARAMETER_PATH']],
    );
  });

  it('are refused by browse, which says that it needs a path', async () => {
    await start([node('browse', 'mcx-browse')]);
    const { error } = await flow.ask('browse', { topic: 'Temp' });
    assert.equal(error.code, 'WRONG_PARAMETER_PATH');
    assert.match(error.message, /"Temp" is a tag, and only a path will do here\.$/);
  });

  it("serve as a machine's signals", async () => {
    const definition = {
      initial: 'Cold',
      signals: { temp: 'Temp', top: 'Top' },
      states: { Cold: { when: { if: 'top && temp == 73.4', to: 'Hot' } }, Hot: { enter: { set: 'temp', value: 0 } } },
    };
    await start([node('fsm', 'mcx-fsm', { definition: JSON.stringify(definition), resume: 'never' })]);
    await clock.until(() => controller.parameter('raw').value === 500, 500);
  });
});
