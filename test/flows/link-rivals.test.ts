import assert from 'node:assert/strict';
import { afterTest } from '../support/cleanup';
import { startController } from '../support/controller';
import { FaultProxy } from '../support/fault-proxy';
import { clock, connectionNode, node, startFlow } from '../support/flow';
import { force, link, rulesText } from '../support/packages';

const parameters = { a: { value: 1 }, b: { value: 2 }, x: {}, guard: { length: 2 } };

describe('two mcx-link nodes with one destination', () => {
  let source, target, proxy, flow;
  const connections = (timeout = 2000) => [
    connectionNode({ url: proxy.url, timeout }),
    connectionNode({ id: 'far', url: target.url }),
  ];
  const first = node('first', 'mcx-link', { rules: rulesText([link('a', 'x')]), destination: 'far' });
  const second = node('second', 'mcx-link', { rules: rulesText([link('b', 'x')]), connection: 'far' });
  beforeEach(async () => {
    [source, target] = [await startController(clock, { parameters }), await startController(clock, { parameters })];
    const opened = (proxy = await FaultProxy.open(clock, source.url));
    afterTest(() => opened.close());
  });
  const startBoth = async () => {
    flow = await startFlow([...connections(), first]);
    await clock.advance(300);
    await flow.deploy([...connections(), first, second], 'nodes');
    await clock.advance(300);
    assert.deepEqual(target.written(), ['x=1']);
  };

  it('starts a refused rule when its rival is disabled in an outage', async () => {
    await startBoth();
    proxy.freeze();
    await clock.advance(5000);
    assert.equal((await flow.ask('first', { action: 'disable' })).error, undefined);
    await clock.advance(1000);
    assert.deepEqual(target.written(), ['x=1', 'x=2']);
  });

  it('keeps a rule refused when only the connection of its rival is edited', async () => {
    await startBoth();
    await flow.deploy([...connections(3000), first, second], 'nodes');
    await clock.advance(1000);
    assert.deepEqual([[...new Set(target.written())], flow.status('first').text], [['x=1'], '1 active']);
  });

  it('forces again what another node has freed, although its own source is down', async () => {
    flow = await startFlow([
      ...connections(),
      node('first', 'mcx-link', { rules: rulesText({ SetParameters: force(0) }), destination: 'far' }),
      node('second', 'mcx-link', { rules: rulesText({ SetParameters: force(1) }), connection: 'far' }),
    ]);
    await clock.advance(300);
    proxy.freeze();
    await clock.advance(5000);
    assert.deepEqual(target.parameter('guard').value, [7, 7]);
    await flow.ask('second', { action: 'disable' });
    await clock.advance(1000);
    assert.deepEqual(target.parameter('guard').value, [7, 0]);
  });
});
