import assert from 'node:assert/strict';
import { fromStored } from '../../src/config/stored-value';
import { startController } from '../support/controller';
import { clock, connectionNode, node, startFlow } from '../support/flow';
import { link, rulesText } from '../support/packages';

const LATIN_1 = Buffer.from('4772f6df65', 'hex');
const PATH = 'root/Plant/name';
const CAUSE = /U\+FFFD.*not UTF-8/;

describe('text that is not UTF-8 (field fault 33)', () => {
  let controller, flow;
  const start = async (...nodes) => {
    const text = { type: 'string', length: 32 };
    controller = await startController(clock, { parameters: { name: text, copy: text } });
    controller.parameter('name').write(LATIN_1);
    flow = await startFlow([connectionNode({ url: controller.url }), ...nodes]);
    await clock.advance(300);
  };

  it('is never written back changed, from get or from subscribe', async () => {
    await start(node('get', 'mcx-get'), node('sub', 'mcx-subscribe', { paths: [PATH] }), node('set', 'mcx-set'));
    for (const { payload } of [await flow.ask('get', { topic: PATH }), flow.out('sub')[0]]) {
      for (const action of ['set', 'force']) {
        const { error } = await flow.ask('set', { topic: PATH, payload, action });
        assert.equal(error.code, 'INVALID_VALUE');
        assert.match(error.message, CAUSE);
      }
    }
    assert.deepEqual(controller.writes(), []);
    await flow.ask('set', { topic: PATH, payload: 'Größe' });
    assert.equal(controller.parameter('name').value, 'Größe');
  });

  it('is refused by a link, once', async () => {
    await start(node('link', 'mcx-link', { rules: rulesText([link('name', 'copy')]) }));
    assert.deepEqual([controller.writes(), flow.errors().length], [[], 1]);
    assert.match(flow.errors()[0].message, CAUSE);
  });

  it('is refused by the sidebar', async () => {
    await start();
    const ask = (route, request) =>
      fetch(`${flow.nodeRed.url}/admin/motorcortex/${route}`, {
        method: 'POST',
        headers: { 'content-type': 'application/json', connection: 'close' },
        body: JSON.stringify({ connection: 'conn', ...request }),
      }).then((response) => response.json());
    const watch = async () => (await ask('watch', { watcher: 'w', paths: [PATH], plotted: [] })).result;
    await watch();
    await clock.advance(500);
    const { target, values } = await watch();
    const { error } = await ask('write', { action: 'set', target, path: PATH, text: values[0].text });
    assert.match(error.message, CAUSE);
    assert.deepEqual(controller.writes(), []);
  });

  it('keeps its bytes in a snapshot, as does a true U+FFFD', async () => {
    await start(node('session', 'mcx-session'));
    controller.parameter('copy').write(Buffer.from('\uFFFD'));
    const { parameters } = JSON.parse(JSON.stringify((await flow.ask('session', { action: 'snapshot' })).payload));
    const restored = (name) => {
      const { info } = controller.parameter(name);
      return fromStored(info, parameters.find(({ path }) => path === info.path).value);
    };
    assert.deepEqual([restored('name'), restored('copy')], [LATIN_1, Buffer.from('\uFFFD\0')]);
  });
});
