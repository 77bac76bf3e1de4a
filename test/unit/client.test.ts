import assert from 'node:assert/strict';
import { MAX_WAITING_WRITES } from '../../src/client/scheduling/scheduler';
import { readSample } from '../../src/client/streaming/sample';
import { Status } from '../../src/protocol/enums';
import { afterTest } from '../support/cleanup';
import { collect, connectClient } from '../support/client';
import { refusal, startController } from '../support/controller';
import { FaultProxy } from '../support/fault-proxy';
import { ManualClock } from '../support/manual-clock';

const X = 'root/Plant/x';
const CYCLE = 'root/Plant/cycle';
const numbered = (count) => Object.fromEntries(Array.from({ length: count }, (_, n) => [`p${n}`, { value: n }]));

describe('the client', () => {
  let clock, controller, client;
  const start = async (options = {}) => {
    clock = new ManualClock();
    controller = await startController(clock, { parameters: { x: {}, y: { value: 7 } }, ...options });
    client = await connectClient(clock, controller.url);
    await clock.advance(20);
  };
  const cycles = ({ samples }) => samples.map((sample) => readSample(sample)[CYCLE]);
  const assertUnbroken = (stream, step) =>
    cycles(stream).forEach((cycle, index, all) => index === 0 || assert.equal(cycle - all[index - 1], step));

  it('merges neighbouring reads, and keeps their order with writes', async () => {
    await start();
    const reads = [];
    for (let round = 1; round <= 3; round++) {
      for (let n = 0; n < 100; n++) reads.push(client.get(X));
      reads.push(client.set([[X, round]]));
    }
    const values = (await clock.settle(Promise.all(reads))).filter((value) => value !== undefined);
    assert.deepEqual(
      values,
      [0, 1, 2].flatMap((value) => Array(100).fill(value)),
    );
    assert.equal(controller.requests.filter(({ type }) => /^GetParameter(List)?Msg/.test(type)).length, 4);
  });

  it('gives each merged read its own error', async () => {
    await start();
    controller.intercept = ({ type, body }) =>
      (type === 'GetParameterListMsg' || body.path === X) && refusal(Status.FAILED);
    const results = await clock.settle(Promise.allSettled([CYCLE, X, 'root/Plant/y'].map((path) => client.get(path))));
    assert.deepEqual([results[1].reason.code, results[2].value], ['FAILED', 7]);
  });

  it('refuses at once past its queue, and over 1 MiB', async () => {
    await start({ parameters: { x: {}, a: { type: 'bytes', length: 600_000 } } });
    const large = ['root/Plant/a', Buffer.alloc(600_000)];
    await assert.rejects(client.set([large, large]), { code: 'INVALID_VALUE', message: /1 MiB/ });
    const accepted = Array.from({ length: MAX_WAITING_WRITES }, (_, n) => client.set([[X, n]]));
    await assert.rejects(client.set([[X, -1]]), { code: 'BUSY' });
    await Promise.all(accepted);
    assert.equal(controller.parameter('x').value, MAX_WAITING_WRITES - 1);
  });

  it('takes READ_ONLY_MODE as a refusal of a write', async () => {
    await start();
    controller.intercept = () => refusal(Status.READ_ONLY_MODE);
    await assert.rejects(clock.settle(client.set([[X, 1]])), { code: 'READ_ONLY_MODE' });
  });

  it('restores by token, keeps its tree, and refreshes the token every 30 s', async () => {
    await start({ accounts: [{ username: '', password: '' }] });
    controller.simulator.server.dropConnections();
    await clock.advance(61_000, 20);
    const count = (type) => controller.ofType(type).length;
    assert.deepEqual(
      ['LoginMsg', 'RestoreSessionMsg', 'GetParameterTreeMsg', 'GetSessionTokenMsg'].map(count),
      [1, 1, 1, 4],
    );
  });

  it('works with a controller that never answers the cookie request', async () => {
    clock = new ManualClock();
    controller = await startController(clock);
    controller.intercept = ({ type }) => type === 'GetSubCookieMsg' && 'ignore';
    const stream = collect(await connectClient(clock, controller.url), { paths: CYCLE });
    await clock.until(() => stream.samples.length > 0, 100);
  });

  it('drops a controller that answers pings but no requests', async () => {
    await start();
    controller.intercept = () => 'ignore';
    await clock.until(() => client.status.state === 'connectionLost', 13_000, 10);
    assert.match(client.status.error.message, /pings but no requests/);
  });

  it('takes a blocked event loop for no outage and no timeout', async () => {
    await start();
    const states = [];
    client.onStatus(({ state }) => states.push(state));
    for (let round = 0; round < 5; round++) {
      const write = client.set([[X, round]]);
      clock.block(20_000);
      await clock.settle(write);
    }
    assert.deepEqual(states, []);
  });

  it('follows a named group that another client extends', async () => {
    await start();
    const mine = collect(client, { paths: CYCLE, group: 'shared' });
    await clock.advance(100);
    const theirs = collect(await connectClient(clock, controller.url), {
      paths: ['root/Plant/y'],
      group: 'shared',
      divider: 3,
    });
    await clock.advance(200);
    assertUnbroken(mine, 10);
    assert.ok(mine.samples.length >= 28);
    assert.deepEqual(readSample(theirs.samples.at(-1)), { 'root/Plant/y': 7 });
    await clock.settle(client.stop());
    assert.deepEqual(controller.simulator.publisher.aliases, ['shared']);
  });

  it('joins over 512 paths into samples of one cycle', async () => {
    await start({ parameters: numbered(1200), iterate: ({ cycle, p1199 }) => p1199.set(cycle.get()) });
    const stream = collect(client, { paths: ['root/Plant/p*', CYCLE] });
    await clock.until(() => stream.samples.length >= 5);
    assert.equal(controller.simulator.publisher.aliases.length, 3);
    for (const values of stream.samples.map(readSample)) {
      assert.deepEqual(
        [Object.keys(values).length, values['root/Plant/p600'], values['root/Plant/p1199']],
        [1201, 600, values[CYCLE]],
      );
    }
  });

  it('clears away the groups that a crash left', async () => {
    await start({ keepsGroups: true });
    const crashed = await connectClient(clock, controller.url, { identity: 'same' });
    for (const divider of [7, 8, 9]) collect(crashed, { paths: X, divider });
    await clock.advance(50);
    controller.intercept = ({ type }) => type === 'RemoveGroupMsg' && refusal(Status.OK);
    await clock.settle(crashed.stop());
    controller.intercept = undefined;
    assert.equal(controller.simulator.publisher.aliases.length, 3);

    const stream = collect(await connectClient(clock, controller.url, { identity: 'same' }), { paths: CYCLE });
    await clock.until(() => stream.samples.length >= 10);
    assertUnbroken(stream, 10);
    assert.equal(controller.simulator.publisher.aliases.length, 1);
  });

  it('never decodes a late frame with the layout of the next group to get its id', async () => {
    await start({ parameters: { x: { value: 1 }, y: { value: 2 } } });
    const proxy = await FaultProxy.open(clock, controller.url);
    afterTest(() => proxy.close());
    const slow = await connectClient(clock, proxy.url);
    const first = collect(slow, { paths: X });
    await clock.advance(100);
    proxy.delayMs.stream = 300;
    await clock.advance(100);
    first.subscription.close();
    await clock.advance(20);
    controller.simulator.publisher.lastId = 0;
    const second = collect(slow, { paths: 'root/Plant/y' });
    await clock.until(() => second.samples.length > 40);
    assert.deepEqual(new Set(second.samples.map((sample) => readSample(sample)['root/Plant/y'])), new Set([2]));
  });

  it('says once that the group list is full, and streams when there is room', async () => {
    await start();
    controller.intercept = ({ type }) => type === 'CreateGroupMsg' && refusal(Status.GROUP_LIST_IS_FULL);
    const stream = collect(client, { paths: X });
    await clock.advance(10_000, 10);
    assert.deepEqual(
      stream.problems.map(({ code }) => code),
      ['GROUP_LIST_IS_FULL'],
    );
    controller.intercept = undefined;
    await clock.until(() => stream.samples.length > 0, 5000);
  });
});
