import assert from 'node:assert/strict';
import { systemClock } from '../../src/support/clock';
import { certificate, certificatePath } from '../support/certificates';
import { freeUrl, startController } from '../support/controller';
import { clock, connectionNode, startFlow } from '../support/flow';

describe("the editor's routes", () => {
  let flow;
  const post = (route, body, type = 'application/json') =>
    fetch(`${flow.nodeRed.url}/admin/motorcortex/${route}`, {
      method: 'POST',
      headers: { 'content-type': type, connection: 'close' },
      body,
    }).then((response) => response.json());
  const ask = (route, request) => post(route, JSON.stringify({ connection: 'conn', ...request }));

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
    const watch = () => ask('watch', { watcher: 'w', paths: ['root/Control/dummyBoolVec'], plotted: [] });
    await watch();
    await clock.advance(500);
    assert.equal((await watch()).result.values[0].text, '[false, false, false, false, false]');
    assert.deepEqual(
      controller.ofType('CreateGroupMsg').map(({ body }) => [body.paths, body.frqDivider]),
      [[['root/Control/dummyBoolVec'], 200]],
    );
    await clock.advance(3200, 10);
    assert.deepEqual(controller.simulator.publisher.aliases, []);
  });

  it('honour readOnly, and take no form posts', async () => {
    const controller = await startController(clock);
    flow = await startFlow([
      connectionNode({ url: controller.url, readOnly: true }),
      connectionNode({ id: 'open', url: controller.url }),
    ]);
    const write = { action: 'set', path: 'root/Control/dummyInt64', text: '9223372036854775807' };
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
