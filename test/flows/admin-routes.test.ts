import assert from 'node:assert/strict';
import { Status } from '../../src/protocol/enums';
import { systemClock } from '../../src/support/clock';
import { certificate, certificatePath } from '../support/certificates';
import { afterTest } from '../support/cleanup';
import { freeUrl, refusal, startController } from '../support/controller';
import { clock, connectionNode, node, simulated, startFlow, TAB } from '../support/flow';

describe("the editor's routes", () => {
  let flow;
  const post = (route, body, type = 'application/json') =>
    fetch(`${flow.nodeRed.url}/admin/motorcortex/${route}`, {
      method: 'POST',
      headers: { 'content-type': type, connection: 'close' },
      body,
    }).then((response) => response.json());
  const ask = (route, request) => post(route, JSON.stringify({ connection: 'conn', ...request }));
  const watch = async (paths = [], rest = {}) =>
    (await ask('watch', { watcher: 'w', paths, plotted: [], ...rest })).result;

  it('answer in bounded pages, through a connection that no node uses, and then let it go', async () => {
    const controller = await startController(clock, {
      parameters: Object.fromEntries(Array.from({ length: 450 }, (_, n) => [`p${n}`, {}])),
    });
    flow = await startFlow([connectionNode({ url: controller.url })]);
    const page = async (offset) => (await ask('children', { path: 'root/Plant', offset, plumbing: false })).result;
    assert.deepEqual(
      [await page(0), await page(400)].map(({ entries, more }) => [entries.length, more]),
      [
        [200, true],
        [54, false],
      ],
    );
    const { result } = await ask('complete', { text: 'root/Plant/p1' });
    assert.deepEqual([result.length, result[0].path], [30, 'root/Plant/p1']);
    assert.equal((await ask('search', { text: 'plant P', plumbing: false })).result.entries.length, 200);
    await clock.advance(11_000, 20);
    assert.equal(controller.simulator.server.socketCount, 0);
  });

  it('stream only what is asked for, and stop when the asking does', async () => {
    const controller = await startController(clock);
    flow = await startFlow([connectionNode({ url: controller.url })]);
    const paths = ['root/Control/dummyBoolVec'];
    await watch(paths);
    await clock.advance(500);
    assert.equal((await watch(paths)).values[0].text, '[false, false, false, false, false]');
    assert.deepEqual(
      controller.ofType('CreateGroupMsg').map(({ body }) => [body.paths, body.frqDivider]),
      [[['root/Control/dummyBoolVec'], 200]],
    );
    await clock.advance(3200, 10);
    assert.deepEqual(controller.simulator.publisher.aliases, []);
  });

  it("refuse a tag in a link's rules, as the node does", async () => {
    const controller = await startController(clock, { parameters: { a: {} } });
    flow = await startFlow([connectionNode({ url: controller.url, tags: [{ name: 'Temp', path: 'root/Plant/a' }] })]);
    const Links = [{ Source: { Path: 'Temp' }, Destination: { Path: 'root/Control/dummyDouble' } }];
    const text = JSON.stringify({ Groups: [{ Links, SetParameters: { Path: 'Temp', Value: 20 } }] });
    const { result } = await ask('rules', { text, destination: '', mode: '' });
    assert.deepEqual(
      result.checks.map((check) => [check.outcome, check.text.includes('"Temp"')]),
      Array(2).fill(['refused', true]),
    );
  });

  it('honour readOnly, and take no form posts', async () => {
    const controller = await startController(clock);
    flow = await startFlow([
      connectionNode({ url: controller.url, readOnly: true }),
      connectionNode({ id: 'open', url: controller.url }),
    ]);
    const { target } = await watch();
    const write = { action: 'set', target, path: 'root/Control/dummyInt64', text: '9223372036854775807' };
    assert.equal((await ask('write', write)).error.code, 'NOT_WRITABLE');
    assert.equal(
      (
        await post(
          'write',
          String(new URLSearchParams({ ...write, connection: 'open' })),
          'application/x-www-form-urlencoded',
        )
      ).error.code,
      'INVALID_VALUE',
    );
    assert.deepEqual(controller.writes(), []);
    await ask('write', { ...write, connection: 'open' });
    assert.equal(controller.parameter(write.path).value, write.text);
  });

  it('write only to the controller that the confirmation named', async () => {
    const [first, second] = [await startController(clock), await startController(clock)];
    flow = await startFlow([connectionNode({ url: first.url }), node('session', 'mcx-session')]);
    const { target, revision } = await watch();
    assert.equal(target.name, first.url);
    flow.send('session', { action: 'connect', url: second.url });
    await clock.until(() =>
      flow.payloads('session').some(({ state, url }) => state === 'connected' && url === second.url),
    );

    const write = { action: 'set', path: 'root/Control/dummyInt32', text: '7' };
    for (const action of ['set', 'force', 'release'])
      assert.match((await ask('write', { ...write, action, target })).error.message, /Nothing was sent/);
    assert.deepEqual([first.writes(), second.writes()], [[], []]);
    const now = await watch();
    assert.deepEqual([now.target.name, now.revision === revision], [second.url, false]);
    await ask('write', { ...write, target: now.target });
    assert.equal(second.parameter(write.path).value, 7);
  });

  it('tell apart two simulators of one name', async () => {
    flow = await startFlow([
      ...simulated({ name: 'Twin' }),
      { id: 'sim2', type: 'mcx-simulator', name: 'Twin' },
      connectionNode({ id: 'other', simulator: 'sim2' }),
    ]);
    const { target } = await watch([], { connection: 'other' });
    const { error } = await ask('write', { action: 'set', target, path: 'root/Control/dummyInt32', text: '7' });
    assert.equal(error.code, 'NOT_WRITABLE');
  });

  it('set only the elements that were edited, in one request', async () => {
    const controller = await startController(clock, { parameters: { list: { length: 4, value: [0, 0, 0, 9] } } });
    flow = await startFlow([connectionNode({ url: controller.url })]);
    const write = { action: 'set', target: (await watch()).target, path: 'root/Plant/list', shown: '[0, 0, 0, 0]' };
    for (const text of ['[0,0,0,0]', '[1, 0, 0]', '1', '[1, 0, x, 0]'])
      assert.equal((await ask('write', { ...write, text })).error.code, 'INVALID_VALUE', text);
    await ask('write', { ...write, text: '[1, 0, 2,0]' });
    await clock.advance(10);
    assert.deepEqual([controller.parameter('list').value, controller.writes().length], [[1, 0, 2, 9], 1]);
  });

  it('call a text complete only if it writes back as the same value', async () => {
    const parameters = {
      floats: { type: 'float', length: 4, value: [16777216, 1.2345678, 0.1, 1.2345679e20] },
      lines: { type: 'string', value: 'a\nb' },
    };
    const controller = await startController(clock, { parameters });
    flow = await startFlow([connectionNode({ url: controller.url })]);
    const paths = ['root/Plant/floats', 'root/Plant/lines'];
    await watch(paths);
    await clock.advance(500);
    const { values, target } = await watch(paths);
    assert.deepEqual(
      values.map(({ text, complete }) => [text, complete]),
      [
        ['[16777216, 1.2345678, 0.1, 1.2345679e+20]', true],
        ['a\nb', false],
      ],
    );
    assert.deepEqual(await ask('write', { action: 'force', target, path: paths[0], text: values[0].text }), {
      result: null,
    });
    await clock.advance(10);
    assert.deepEqual(controller.parameter('floats').value, parameters.floats.value.map(Math.fround));
  });

  it('tell when values have stopped coming, and when they come again', async () => {
    flow = await startFlow([...simulated(), node('scenario', 'mcx-scenario', { simulator: 'sim' })]);
    const paths = ['root/Control/dummyDouble'];
    const staleAfter = async (ms) => {
      await watch(paths, { plotted: paths });
      await clock.advance(ms, 10);
      const { stale, plot } = await watch(paths, { plotted: paths });
      return [stale, plot.stale];
    };
    assert.deepEqual(await staleAfter(1500), [false, false]);
    await flow.ask('scenario', { action: 'pause' });
    assert.deepEqual(await staleAfter(1500), [true, true]);
    await flow.ask('scenario', { action: 'resume' });
    assert.deepEqual(await staleAfter(500), [false, false]);
    await flow.ask('scenario', { action: 'speed', payload: 0.1 });
    for (let turn = 0; turn < 3; turn++) await staleAfter(2000);
    for (let turn = 0; turn < 4; turn++) assert.deepEqual(await staleAfter(500), [false, false]);
  });

  it('tell why the controller does not stream', async () => {
    const controller = await startController(clock);
    controller.intercept = ({ type }) => type === 'CreateGroupMsg' && refusal(Status.GROUP_LIST_IS_FULL);
    flow = await startFlow([connectionNode({ url: controller.url })]);
    const paths = ['root/Plant/cycle'];
    await watch(paths);
    await clock.advance(300);
    assert.match((await watch(paths)).problem, /no room for another group/);
    controller.intercept = undefined;
    await clock.advance(2500, 10);
    assert.equal((await watch(paths)).problem, undefined);
  });

  it('browse a connection in a subflow but never write to it, and name its machines', async () => {
    const definition = '{"initial": "A", "states": {"A": {}}}';
    const instance = (id, name) => ({ id, type: 'subflow:station', z: TAB, name, x: 0, y: 0, wires: [] });
    flow = await startFlow([
      { id: 'sim', type: 'mcx-simulator' },
      { id: 'station', type: 'subflow', name: 'Station', in: [], out: [] },
      connectionNode({ z: 'station', simulator: 'sim' }),
      node('fsm', 'mcx-fsm', { z: 'station', definition, wires: [] }),
      instance('a', 'Press'),
      instance('b', ''),
      instance('c', ''),
    ]);
    const path = 'root/Control/dummyInt32';
    assert.equal((await ask('complete', { text: path })).result[0].path, path);
    const { target, readOnly } = await watch();
    assert.equal(readOnly, true);
    assert.match((await ask('write', { action: 'set', target, path, text: '1' })).error.message, /inside a subflow/);
    assert.deepEqual(
      (await ask('machines', {})).result.map(({ name }) => name),
      ['Press / mcx fsm', 'Station / mcx fsm', 'Station / mcx fsm (2)'],
    );
  });

  describe('Test connection', () => {
    const accounts = [{ username: 'op', password: 'secret' }];
    const outcomes = async (settings, rest = {}) => {
      const { result } = await ask('test', { id: 'conn', settings, username: 'op', ...rest });
      return result.map(({ outcome }) => outcome[0]).join('');
    };

    it('tells the stage that fails, before any deploy', async () => {
      const { url } = await startController(systemClock, {
        accounts,
        url: 'wss://127.0.0.1:0:0',
        certificate: certificate('loopback'),
      });
      flow = await startFlow([]);
      const trusting = { password: 'secret', tls: { ca: certificatePath('ca') } };
      const nowhere = await freeUrl('wss');
      assert.equal(await outcomes({ url }, trusting), 'ppppp');
      assert.equal(await outcomes({ url: nowhere }, trusting), 'fssss');
      assert.equal(await outcomes({ url }, { password: 'secret' }), 'pfsss');
      assert.equal(await outcomes({ url }, { ...trusting, password: 'wrong' }), 'ppfss');
      assert.equal(await outcomes({ url: url.replace(/\d+$/, nowhere.split(':')[3]) }, trusting), 'ppssf');
    });

    it('keeps the stored login of a simulator that has an undeployed edit', async () => {
      const [credentials] = accounts;
      flow = await startFlow([
        { id: 'sim', type: 'mcx-simulator', credentials },
        connectionNode({ simulator: 'sim', credentials }),
      ]);
      const login = async (simulator) => (await clock.settle(outcomes({ simulator: 'sim' }, { simulator })))[2];
      assert.deepEqual([await login({ username: 'op' }), await login({ password: 'new' })], ['p', 'f']);
    });

    it('fills in the environment variables that the deployed connection uses, and no others', async () => {
      const { url } = await startController(systemClock, { accounts });
      const variables = { MCX_URL: url, MCX_USER: 'op', MCX_OTHER: 'private' };
      Object.assign(process.env, variables);
      afterTest(() => Object.keys(variables).forEach((name) => delete process.env[name]));
      const credentials = { username: '${MCX_USER}', password: 'secret' };
      flow = await startFlow([connectionNode({ url: '${MCX_URL}', credentials })]);
      assert.equal(await outcomes({ url: '${MCX_URL}' }, { username: '${MCX_USER}' }), 'ppppp');
      const { error } = await ask('test', { id: 'conn', settings: { url }, username: '${MCX_OTHER}' });
      assert.equal(error.message, 'The variable "${MCX_OTHER}" is read at deploy. Deploy, and then test.');
    });

    it('sends a stored password to the stored address only', async () => {
      const [stored, other] = [
        await startController(systemClock, { accounts }),
        await startController(systemClock, { accounts }),
      ];
      flow = await startFlow([connectionNode({ url: stored.url, credentials: accounts[0] })]);
      assert.equal(await outcomes({ url: stored.url }), 'ppppp');
      assert.equal(await outcomes({ url: other.url }), 'ppfss');
      assert.deepEqual(other.requests, []);
    });
  });
});
