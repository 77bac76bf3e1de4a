import assert from 'node:assert/strict';
import { certificate, certificatePath } from '../support/certificates';
import { afterTest } from '../support/cleanup';
import { startController } from '../support/controller';
import { clock, connectionNode, node, simulated, simulatorNode, startFlow } from '../support/flow';

const VALUE = 'root/Control/dummyDouble';
const subflow = { id: 'cell', type: 'subflow', name: 'cell', in: [], out: [{ wires: [{ id: 'inner', port: 0 }] }] };
const inner = node('inner', 'mcx-subscribe', { z: 'cell', paths: [VALUE], divider: 10, wires: [[]] });
const instance = (name, value) =>
  node('one', 'subflow:cell', { connection: '', env: [{ name, type: 'conf-type', value }] });

describe('where a connection leads', () => {
  it('is never the address once its simulator is gone, until it is set to a controller', async () => {
    const { url, requests } = await startController(clock);
    const version = (connectTo) => [
      connectionNode({ url, simulator: '', connectTo }),
      node('set', 'mcx-set'),
      node('session', 'mcx-session'),
    ];
    const set = () => flow.ask('set', { topic: VALUE, payload: 1 });
    const flow = await startFlow(version('simulator'));
    assert.match((await set()).error.message, /simulator is missing.*stays off.*"controller"/);
    assert.match((await flow.ask('session', { action: 'connect', url })).error.message, /is to a simulator/);
    await clock.advance(300);
    assert.equal(flow.status('set').text, 'disconnected · simulator');
    await flow.deploy(version('simulater'));
    assert.match((await set()).error.message, /"connectTo" must be one of controller, simulator/);
    assert.deepEqual(requests, []);
    for (const connectTo of ['controller', undefined]) {
      await flow.deploy(version(connectTo));
      assert.equal((await set()).error, undefined);
    }
  });

  it('shows in the status of every node', async () => {
    const { url } = await startController(clock);
    const definition = { initial: 'Idle', states: { Idle: {} } };
    const kinds = ['get', 'set', 'subscribe', 'browse', 'session', 'machine', 'fsm'];
    const all = (connection) =>
      kinds.map((kind) => node(`${kind}-${connection}`, `mcx-${kind}`, { connection, paths: [VALUE], definition }));
    const link = (id, connection, destination) =>
      node(id, 'mcx-link', { connection, destination, rules: '{ "Groups": [] }' });
    const flow = await startFlow([
      ...simulated(),
      connectionNode({ id: 'real', url }),
      ...all('conn'),
      ...all('real'),
      link('out', 'conn', 'real'),
      link('in', 'real', 'conn'),
      link('within', 'conn', ''),
      link('live', 'real', ''),
    ]);
    await flow.connected('get-real');
    await clock.advance(600, 10);
    const text = (id) => flow.status(id).text;
    for (const kind of kinds) {
      assert.match(text(`${kind}-conn`), /^\w.* · simulator$/);
      assert.doesNotMatch(text(`${kind}-real`), /simulator/);
    }
    assert.deepEqual(['get-conn', 'get-real', 'fsm-conn', 'fsm-real', 'out', 'in', 'within', 'live'].map(text), [
      'connected · simulator',
      'node-red:common.status.connected',
      'Idle · simulator',
      'Idle',
      '0 active · simulator → controller',
      '0 active · controller → simulator',
      '0 active · simulator',
      '0 active',
    ]);
  });

  for (const type of ['nodes', 'flows']) {
    it(`follows a simulator that a subflow's property names, in a deploy of kind "${type}" (field fault 30)`, async () => {
      const version = (properties) => [
        simulatorNode(properties),
        subflow,
        connectionNode({ z: 'cell', simulator: '${SIM}' }),
        inner,
        instance('SIM', 'sim'),
      ];
      const flow = await startFlow(version({ name: 'first' }));
      const framesAfter = async (properties) => {
        await flow.deploy(version(properties), type);
        await clock.advance(300);
        const before = flow.out('one').length;
        await clock.advance(100);
        return flow.out('one').length - before;
      };
      await clock.until(() => flow.out('one').length > 0);
      assert.equal(await framesAfter({ name: 'second' }), 10);
      assert.equal(await framesAfter({ name: 'second', d: true }), 0);
      assert.equal(await framesAfter({ name: 'second' }), 10);
    });
  }

  it("follows a TLS configuration that a subflow's property names", async () => {
    const { url } = await startController(clock, { url: 'wss://127.0.0.1:0:0', certificate: certificate('loopback') });
    const version = (ca) => [
      { id: 'tls', type: 'tls-config', cert: '', key: '', ca: certificatePath(ca), verifyservercert: true },
      subflow,
      connectionNode({ z: 'cell', url, tls: '${TLS}' }),
      inner,
      instance('TLS', 'tls'),
    ];
    const flow = await startFlow(version('other-ca'));
    await clock.until(() => flow.complaints().some((text) => /unknown CA/.test(text)));
    await flow.deploy(version('ca'), 'nodes');
    await clock.until(() => flow.out('one').length > 0);
    assert.equal(flow.payloads('one')[0], 0);
  });

  it('may have variables inside its address (field fault 34)', async () => {
    const { url } = await startController(clock);
    const nodes = [connectionNode({ url: url.replace('127.0.0.1', '${MCX_HOST}') }), node('get', 'mcx-get')];
    const flow = await startFlow(nodes);
    assert.match((await flow.ask('get', { topic: VALUE })).error.message, /"\$\{MCX_HOST\}" in the address is not set/);
    process.env.MCX_HOST = '127.0.0.1';
    afterTest(() => delete process.env.MCX_HOST);
    await flow.deploy(nodes);
    assert.equal((await flow.ask('get', { topic: VALUE })).payload, 0);
  });

  it('is said to be disabled when it is (field fault 35)', async () => {
    const flow = await startFlow([
      simulatorNode({ name: 'Twin', d: true }),
      connectionNode({ name: 'Press', simulator: 'sim', d: true }),
      node('get', 'mcx-get'),
      node('unset', 'mcx-get', { connection: '' }),
      node('scenario', 'mcx-scenario', { connection: '', simulator: 'sim' }),
      subflow,
      connectionNode({ id: 'own', z: 'cell', name: 'Inner', d: true }),
      { ...inner, connection: 'own' },
      instance('UNUSED', ''),
    ]);
    const errorOf = async (id) => (await flow.ask(id, { topic: VALUE })).error.message;
    assert.match(await errorOf('get'), /The connection "Press" is disabled/);
    assert.match(await errorOf('scenario'), /The simulator "Twin" is disabled/);
    assert.match(await errorOf('unset'), /has no connection/);
    assert.match(flow.complaints().join(), /The connection "Inner" is disabled/);
  });
});
