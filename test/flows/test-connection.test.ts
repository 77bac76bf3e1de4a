import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { systemClock } from '../../src/support/clock';
import { certificate, certificatePath } from '../support/certificates';
import { startController } from '../support/controller';
import { clock, connectionNode, node, simulatorNode, startFlow } from '../support/flow';
import { eventually } from '../support/manual-clock';
import { launchNodeRed } from '../support/node-red-process';
import { nodeRedMain } from '../../scripts/user-folder';

const credentials = { username: 'op', password: 'secret' };
const secure = { accounts: [credentials], url: 'wss://127.0.0.1:0:0', certificate: certificate('loopback') };
const outcomes = ({ result, error }) => error?.message ?? result.map(({ outcome }) => outcome[0]).join('');

function routesAt(root) {
  const post = (path, body) =>
    fetch(`${root}/${path}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', connection: 'close' },
      body: JSON.stringify(body),
    }).then((response) => response.json());
  return {
    post,
    test: (settings, rest = {}) => post('motorcortex/test', { id: 'conn', settings, username: 'op', ...rest }),
    whyNoPaths: async (connection) => (await post('motorcortex/complete', { connection, text: '' })).error?.message,
  };
}
const embedded = async (nodes) => routesAt(`${(await startFlow(nodes)).nodeRed.url}/admin`);

describe('Test connection', () => {
  it('shows an untrusted certificate without a login, and passes with its fingerprint', async () => {
    const controller = await startController(systemClock, secure);
    const { test } = await embedded([]);
    const refused = await test({ url: controller.url }, credentials);
    const served = new X509Certificate(secure.certificate.cert);
    assert.equal(outcomes(refused), 'pfsss');
    assert.deepEqual(refused.result[1].certificate, {
      subject: served.subject.replaceAll('\n', ', '),
      issuer: served.issuer.replaceAll('\n', ', '),
      validFrom: served.validFrom,
      validTo: served.validTo,
      fingerprint: served.fingerprint256,
    });
    assert.deepEqual(controller.requests, []);
    const trusted = await test({ url: controller.url, fingerprint: served.fingerprint256 }, credentials);
    assert.equal(outcomes(trusted), 'ppppp');
    assert.deepEqual(trusted.result[1].certificate, refused.result[1].certificate);
  });

  for (const frameFormat of [0, 1]) {
    it(`reports the reply time, the publisher's rate and frame format ${frameFormat}`, async () => {
      const controller = await startController(systemClock, { frameFormat });
      const { test } = await embedded([]);
      // Each read takes 7 ms on the clock of the nodes.
      controller.intercept = ({ type }) => void (/^GetParameter(List)?Msg$/.test(type) && clock.jump(7));
      const { result } = await test({ url: controller.url }, credentials);
      assert.deepEqual([result[3].replyMs, result[4].rateHz, result[4].frameFormat], [7, 1000, frameFormat]);
      assert.match(result[3].text, /Reply time: 7 ms/);
      assert.match(result[4].text, new RegExp(`format ${frameFormat}.*1000 Hz`));
    });
  }

  it('does not try the address of a connection whose simulator is gone', async () => {
    const { url, requests } = await startController(systemClock);
    const { test } = await embedded([]);
    assert.match(outcomes(await test({ url, connectTo: 'simulator' }, credentials)), /simulator is missing/);
    assert.deepEqual(requests, []);
  });

  it('works inside a subflow, with the stored password and the variables of an instance', async () => {
    const { url } = await startController(systemClock, { accounts: [credentials] });
    const other = await startController(systemClock);
    const written = url.replace('127.0.0.1', '${HOST}');
    const cell = [{ id: 'cell', type: 'subflow', name: 'cell', in: [], out: [] }];
    const one = node('one', 'subflow:cell', { env: [{ name: 'HOST', type: 'str', value: '127.0.0.1' }], wires: [] });
    const flow = await startFlow([...cell, connectionNode({ z: 'cell', url: written, credentials }), one]);
    const { test, whyNoPaths } = routesAt(`${flow.nodeRed.url}/admin`);
    assert.equal(outcomes(await test({ url: written })), 'ppppp');
    assert.match((await test({ url: other.url })).result[2].text, /only to the stored address/);
    assert.match(outcomes(await test({ url: other.url.replace('127.0.0.1', '${HOST}') })), /is read at deploy/);
    assert.deepEqual(other.requests, []);

    await flow.deploy([...cell, connectionNode({ z: 'cell', url, credentials })]);
    assert.equal(outcomes(await test({ url })), 'ppppp');
    assert.match(await whyNoPaths('conn'), /subflow that has no running instance/);
  });

  it('works in safe mode and with stopped flows, which the other routes name as the cause', async () => {
    const { url } = await startController(systemClock, secure);
    const other = await startController(systemClock);
    const cadata = readFileSync(certificatePath('ca'), 'utf8');
    const nodeRed = await launchNodeRed({
      flows: [
        { id: 'tls', type: 'tls-config', cert: '', key: '', ca: '', verifyservercert: true, credentials: { cadata } },
        connectionNode({ url, tls: 'tls', credentials }),
        connectionNode({ id: 'variable', url: '${MCX_URL}' }),
        simulatorNode({ credentials }),
        connectionNode({ id: 'twin', simulator: 'sim', credentials }),
      ],
      command: [process.execPath, nodeRedMain, '--safe'],
      settings: { runtimeState: { enabled: true } },
      ready: /safe mode/,
    });
    const { post, test, whyNoPaths } = routesAt(nodeRed.url);
    const check = async (cause) => {
      assert.match(await whyNoPaths('conn'), cause);
      assert.match(await whyNoPaths('new'), /not deployed yet/);
      assert.equal(outcomes(await test({ url, tls: 'tls' })), 'ppppp');
      assert.equal(outcomes(await test({ simulator: 'sim' }, { id: 'twin' })), 'ppppp');
      assert.equal(outcomes(await test({ url: other.url })), 'ppfss');
      assert.match(outcomes(await test({ url: '${MCX_URL}' }, { id: 'variable' })), cause);
    };
    await check(/safe mode/);
    await post('flows/state', { state: 'start' });
    await eventually(async () => (await whyNoPaths('twin')) === undefined);
    await post('flows/state', { state: 'stop' });
    await check(/the flows are stopped/);
    assert.deepEqual(other.requests, []);
  });
});

describe('the tree of a connection that is not deployed', () => {
  const DOUBLE = 'root/Control/dummyDouble';
  async function routes(nodes = []) {
    const { nodeRed } = await startFlow(nodes);
    const { post } = routesAt(`${nodeRed.url}/admin`);
    return {
      nodeRed,
      draft: (settings, rest = {}) => post('motorcortex/draft', { id: 'conn', settings, ...rest }),
      async first({ result, error }, text) {
        const answer = error ? { error } : await post('motorcortex/complete', { connection: result, text });
        return answer.error?.message ?? answer.result[0].path;
      },
    };
  }

  it('comes from the controller with its tags, leaves no socket, and is kept for a minute', async () => {
    const { url, simulator, writes } = await startController(systemClock, { accounts: [credentials] });
    const { draft, first } = await routes();
    const drafted = await draft({ url, tags: [{ name: 'Speed', path: DOUBLE }] }, credentials);
    await eventually(() => simulator.server.socketCount === 0);
    assert.deepEqual([await first(drafted, 'spee'), await first(drafted, 'dummyDouble')], ['Speed', DOUBLE]);
    assert.deepEqual(writes(), []);
    await clock.advance(60_000);
    assert.match(await first(drafted, 'spee'), /no longer kept/);
  });

  it('takes the stored login to the stored address only', async () => {
    const [own, other] = [
      await startController(systemClock, { accounts: [credentials] }),
      await startController(systemClock),
    ];
    const { draft, first } = await routes([connectionNode({ url: own.url, credentials })]);
    assert.equal(await first(await draft({ url: own.url }), 'dummyDouble'), DOUBLE);
    assert.match(await first(await draft({ url: other.url }), ''), /only to the stored address/);
    assert.deepEqual(other.requests, []);
  });

  it('comes from a simulator that keeps no files, and the fifth drops the first', async () => {
    const { draft, first, nodeRed } = await routes();
    const simulator = {
      demo: false,
      parameters: '{ "Children": [{ "Name": "mine", "Type": "double,parameter_persistent" }] }',
    };
    const files = () => readdirSync(nodeRed.userDir, { recursive: true });
    const [before, drafts] = [files(), []];
    while (drafts.length < 5) drafts.push(await draft({ simulator: 'new' }, { simulator }));
    assert.match(await first(drafts[0], 'mine'), /no longer kept/);
    assert.equal(await first(drafts[1], 'mine'), 'root/UserParameters/mine');
    assert.deepEqual(files(), before);
  });
});
