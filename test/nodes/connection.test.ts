import assert from 'node:assert/strict';
import { startController } from '../support/controller';
import { assertLoads, clock, connectionNode, loadFlow, node, simulatorNode } from '../support/node-helper';

describe('mcx-connection', () => {
  const topic = 'root/Plant/x';
  const start = async (properties = {}, options = {}) => {
    const controller = await startController(clock, { parameters: { x: { value: 1 } }, ...options });
    const users = [node('get', 'mcx-get'), node('set', 'mcx-set')];
    return { controller, flow: await loadFlow([connectionNode({ url: controller.url, ...properties }), ...users]) };
  };

  it('loads', () => assertLoads(connectionNode({ simulator: 'sim' }), [simulatorNode()]));

  it('allows writes by default, and waits 2 s for a reply', async () => {
    const { controller, flow } = await start();
    assert.equal((await flow.ask('set', { topic, payload: 2 })).error, undefined);
    controller.intercept = ({ body }) => body.path === topic && 'ignore';
    const began = clock.now();
    assert.equal((await flow.ask('get', { topic })).error.code, 'TIMEOUT');
    assert.equal(Math.round((clock.now() - began) / 100) * 100, 2000);
  });

  it('carries the messages of all its nodes on one login', async () => {
    const credentials = { username: 'op', password: 'pw' };
    const { controller, flow } = await start({ credentials }, { accounts: [credentials] });
    await flow.ask('set', { topic, payload: 2 });
    assert.deepEqual([(await flow.ask('get', { topic })).payload, controller.ofType('LoginMsg').length], [2, 1]);
  });

  it('reports a bad setting through its nodes, and does not dial', async () => {
    const { controller, flow } = await start({ timeout: 'soon' });
    assert.match((await flow.ask('get', { topic })).error.message, /"timeout" must be a number/);
    assert.deepEqual(controller.requests, []);
  });
});
