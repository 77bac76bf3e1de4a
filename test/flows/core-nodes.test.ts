import assert from 'node:assert/strict';
import { node, simulated, startFlow } from '../support/flow';
import { eventually } from '../support/manual-clock';

const at = (name) => `root/Control/dummy${name}`;

describe('mcx-get and mcx-set among the core nodes', () => {
  it('keep the message inside link call and http in (field fault 17)', async () => {
    const flow = await startFlow([
      ...simulated(),
      node('in', 'http in', { url: '/value', method: 'post', wires: [['call']] }),
      node('call', 'link call', { links: ['entry'], timeout: '5', wires: [['respond', 'call.out']] }),
      node('respond', 'http response', { wires: [] }),
      node('entry', 'link in', { links: [], wires: [['set']] }),
      node('set', 'mcx-set', { wires: [['get']] }),
      node('get', 'mcx-get', { paths: [at('Int16')], wires: [['return']] }),
      node('return', 'link out', { mode: 'return', wires: [] }),
    ]);
    const headers = { 'content-type': 'application/json', connection: 'close' };
    const response = await fetch(`${flow.nodeRed.url}/value`, {
      method: 'POST',
      headers,
      body: JSON.stringify({ [at('Int16')]: -4 }),
    });
    assert.equal(await response.text(), '-4');
    assert.equal(flow.out('call')[0].req.method, 'POST');
  });

  it('carry 2^63 − 1 through Debug, JSON and file context (field fault 18)', async () => {
    const largest = '9223372036854775807';
    const store = `flow.set('v', msg.payload, 'file', () => flow.get('v', 'file', (error, payload) => node.send({ payload })));`;
    const flow = await startFlow([
      ...simulated(),
      node('set', 'mcx-set', { path: at('Int64'), wires: [['get']] }),
      node('get', 'mcx-get', { paths: [at('Int64'), at('Bool')], wires: [['debug', 'toJson']] }),
      node('debug', 'debug', { active: true, tosidebar: true, console: true, wires: [] }),
      node('toJson', 'json', { action: 'str', wires: [['fromJson']] }),
      node('fromJson', 'json', { action: 'obj', wires: [['store']] }),
      node('store', 'function', { func: store, outputs: 1 }),
    ]);
    flow.send('set', { payload: 2n ** 63n - 1n });
    await eventually(() => flow.out('store').length > 0);
    assert.equal(flow.payloads('store')[0][at('Int64')], largest);
    assert.ok(flow.nodeRed.logs.some(({ id, msg }) => id === 'debug' && msg.includes(largest)));
    assert.deepEqual([...flow.errors(), ...flow.complaints()], []);
  });
});
