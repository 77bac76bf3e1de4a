import assert from 'node:assert/strict';
import { Status } from '../../src/protocol/enums';
import { infoFromSpec } from '../../src/protocol/parameter-spec';
import { TOKEN_LIFETIME_MS } from '../../src/simulator/server/accounts';
import { Listener } from '../../src/simulator/server/listener';
import { Connection } from '../../src/client/connection';
import { afterTest } from '../support/cleanup';
import { connectClient } from '../support/client';
import { startController } from '../support/controller';
import { ManualClock } from '../support/manual-clock';

const accounts = [3, 7, 15].map((group) => ({ username: `u${group}`, password: 'pw', group }));
const parameters = {
  input: {},
  setting: { kind: 'parameter' },
  secret: { group: 3, permissions: 0o770 },
  locked: { permissions: 0o555 },
  'Closed/x': {},
};

describe("the simulator's accounts", () => {
  let clock, controller;
  beforeEach(async () => {
    clock = new ManualClock();
    controller = await startController(clock, { accounts, parameters });
    controller.simulator.store.declareBranch({
      ...infoFromSpec('root/Plant/Closed', { group: 7, permissions: 0o774 }),
      dataType: 0,
    });
  });
  const rawSession = async () => {
    const connection = await Connection.open(
      { dialer: controller.simulator.dialer(''), clock, timeoutMs: 1e9 },
      new AbortController().signal,
    );
    afterTest(() => connection.abort(''));
    return async (type, body = {}) =>
      (await connection.requests.send({ request: { type, body }, action: () => '' })).body;
  };

  const rights = { 3: 'rw rw rw r- rw save', 7: 'rw r- -- r- rw', 15: 'r- r- -- r- --' };
  for (const [group, expected] of Object.entries(rights)) {
    it(`give group ${group} its rights`, async () => {
      const client = await connectClient(clock, controller.simulator, { username: `u${group}`, password: 'pw' });
      const may = (promise, mark) =>
        promise.then(
          () => mark,
          () => '-',
        );
      const found = [];
      for (const path of Object.keys(parameters).map((name) => `root/Plant/${name}`)) {
        found.push((await may(client.get(path), 'r')) + (await may(client.set([[path, 1]]), 'w')));
      }
      assert.equal([...found, await may(client.save('', ''), 'save')].join(' ').replace(/ -$/, ''), expected);
    });
  }

  it('refuse requests before a login, and hidden paths after it', async () => {
    const ask = await rawSession();
    assert.equal((await ask('GetParameterTreeMsg')).status, Status.USER_NOT_LOGGED_IN);
    await ask('LoginMsg', { login: 'u7', password: 'pw' });
    assert.equal((await ask('GetParameterMsg', { path: 'root/Plant/secret' })).status, Status.PERMISSION_DENIED);
    assert.equal(
      (await ask('CreateGroupMsg', { alias: 'g', frqDivider: 1, paths: ['root/Plant/secret'] })).status,
      Status.PERMISSION_DENIED,
    );
  });

  it('end a token on expiry, on logout and on a restart', async () => {
    for (const end of [
      () => clock.block(TOKEN_LIFETIME_MS),
      (ask) => ask('LogoutMsg'),
      () => controller.simulator.restart(),
    ]) {
      const ask = await rawSession();
      await ask('LoginMsg', { login: 'u3', password: 'pw' });
      const { token } = await ask('GetSessionTokenMsg');
      const restore = async () => (await (await rawSession())('RestoreSessionMsg', { token })).status;
      assert.equal(await restore(), Status.OK);
      await end(ask);
      assert.equal(await restore(), Status.PERMISSION_DENIED);
    }
  });

  it('warn of listening beyond loopback with no login', async () => {
    // The sockets stay on loopback, and only claim another address.
    const { openPort } = Listener.prototype;
    afterTest(() => (Listener.prototype.openPort = openPort));
    assert.deepEqual((await startController(clock)).warnings, []);
    Listener.prototype.openPort = async function (endpoints) {
      const port = await openPort.call(this, endpoints);
      this.servers.at(-1).address = () => ({ address: '::', port });
      return port;
    };
    assert.match((await startController(clock)).warnings[0], /with no login/);
    assert.deepEqual((await startController(clock, { accounts })).warnings, []);
  });
});
