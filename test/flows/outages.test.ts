import assert from 'node:assert/strict';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Status } from '../../src/protocol/enums';
import { afterTest, withoutStackTraces } from '../support/cleanup';
import { plantModule, refusal, startController } from '../support/controller';
import { FaultProxy } from '../support/fault-proxy';
import { clock, connectionNode, node, startFlow } from '../support/flow';
import { turn } from '../support/manual-clock';

const X = 'root/Plant/x';
const users = [
  node('sub', 'mcx-subscribe', { paths: [X], divider: 50 }),
  node('get', 'mcx-get', { paths: [X] }),
  node('set', 'mcx-set', { path: X }),
  node('session', 'mcx-session'),
];

describe('a connection in trouble', () => {
  let controller, proxy, flow;
  const parameters = { x: {} };
  const prepare = async (options = {}) => {
    controller = await startController(clock, { parameters, ...options });
    const opened = (proxy = await FaultProxy.open(clock, controller.url));
    afterTest(() => opened.close());
  };
  const deploy = async (properties = {}) =>
    (flow = await startFlow([connectionNode({ url: proxy.url, ...properties }), ...users]));
  const start = async (options = {}, properties = {}) => {
    await prepare(options);
    await deploy(properties);
    await flow.connected('sub');
  };

  it('follows a tree that changes while the link stays up', async () => {
    await start();
    controller.simulator.application.build({ ...plantModule({ y: { value: 4 } }), name: 'Late' });
    await clock.advance(5500);
    await flow.deploy([connectionNode({ url: proxy.url }), ...users, node('late', 'mcx-get')], 'nodes');
    assert.equal((await flow.ask('late', { topic: 'root/Late/y' })).payload, 4);
  });

  it('keeps nothing of 100,000 error replies (field fault 13)', async function () {
    this.timeout(90_000);
    setFlagsFromString('--expose-gc');
    const collectGarbage = runInNewContext('gc');
    withoutStackTraces();
    await prepare();
    // Past the proxy, which would double the work of each round trip.
    await deploy({ url: controller.url });
    await flow.connected('sub');
    controller.record = false;
    controller.intercept = ({ type }) => type === 'SetParameterMsg' && refusal(Status.FAILED);
    let failures = 0;
    flow.nodeRed.onProbe = (name) => name === 'caught' && failures++;
    const heapAfter = async (total) => {
      for (let sent = failures; sent < total; sent += 1000) {
        for (let n = 0; n < 1000; n++) flow.send('set', { payload: n });
        while (failures < sent + 1000) await turn();
      }
      collectGarbage();
      return process.memoryUsage().heapUsed;
    };
    const early = await heapAfter(20_000);
    const growth = (await heapAfter(100_000)) - early;
    // Keeping as little as one small object for each reply would show.
    assert.ok(growth < 80_000 * 24, `grew by ${growth} bytes`);
  });

  it('keeps a refused password to itself, and retries slowly (field fault 23)', async () => {
    await prepare({ accounts: [{ username: 'op', password: 'right' }] });
    await deploy({ credentials: { username: 'op', password: 'hunter2-secret' } });
    await clock.advance(65_000, 20);
    assert.equal(controller.ofType('LoginMsg').length, 3);
    assert.equal(flow.status('sub').text, 'wrong username or password');
    assert.match((await flow.ask('get')).error.message, /wrong username or password/);
    assert.equal(flow.complaints().length, 1);
    const exported = await flow.nodeRed.RED.runtime.flows.getFlows({});
    const everything = [
      flow.nodeRed.logs,
      flow.nodeRed.stored,
      exported,
      ...['caught', 'statuses', 'session'].map(flow.out),
    ];
    assert.doesNotMatch(JSON.stringify(everything), /hunter2/);
  });
});
