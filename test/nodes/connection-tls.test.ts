import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { certificate, certificatePath } from '../support/certificates';
import { afterTest, scratchFolder } from '../support/cleanup';
import { startController } from '../support/controller';
import { FaultProxy } from '../support/fault-proxy';
import { clock, connectionNode, loadFlow, node } from '../support/node-helper';

const tlsNode = (properties) => ({
  id: 'tls',
  type: 'tls-config',
  cert: '',
  key: '',
  ca: '',
  verifyservercert: true,
  ...properties,
});
const fingerprintOf = (name) => new X509Certificate(certificate(name).cert).fingerprint256;
const trusted = { ca: certificatePath('ca') };

describe('TLS', () => {
  /** Resolves to the error message, or to "connected". A refusal must come before the password. */
  async function attempt({ serves = 'loopback', tls, url = (given) => given, ...properties }) {
    const listen = serves ? { url: 'wss://127.0.0.1:0:0', certificate: certificate(serves) } : {};
    const controller = await startController(clock, listen);
    const credentials = { username: 'op', password: 'pw' };
    const connection = connectionNode({ url: url(controller.url), tls: tls ? 'tls' : '', credentials, ...properties });
    const flow = await loadFlow([...(tls ? [tlsNode(tls)] : []), connection, node('get', 'mcx-get')]);
    const { error } = await flow.ask('get', { topic: 'root/Plant/cycle' });
    assert.equal(controller.ofType('LoginMsg').length, error ? 0 : 1);
    return error?.message ?? 'connected';
  }

  const cases = {
    'trusts a CA': [{ tls: trusted }, /^connected$/],
    'verifies by default': [{}, /unknown CA.*mcx\.cert\.crt.*pin its fingerprint, [0-9A-F:]{95}/],
    'refuses another CA, name check or not': [
      { tls: { ca: certificatePath('other-ca') }, checkHostname: false },
      /unknown CA/,
    ],
    'refuses a wrong name': [
      { tls: trusted, serves: 'other-name' },
      /does not name 127.0.0.1.*controller\.invalid.*Check host name/,
    ],
    'skips only the name check': [{ tls: trusted, serves: 'other-name', checkHostname: false }, /^connected$/],
    'checks the server name of the TLS configuration': [
      { tls: { ...trusted, servername: 'controller.invalid' }, serves: 'other-name' },
      /^connected$/,
    ],
    'refuses an expired certificate': [{ tls: trusted, serves: 'expired', checkHostname: false }, /expired on.*Renew/],
    'refuses a certificate that is not meant for a server': [
      { tls: { ca: certificatePath('client-only') }, serves: 'client-only', checkHostname: false },
      /not marked for this use.*pin its fingerprint/,
    ],
    'trusts a pinned certificate': [
      { serves: 'other-name', fingerprint: fingerprintOf('other-name').toLowerCase() },
      /^connected$/,
    ],
    'holds to the pin, whatever else is trusted': [
      { tls: { ...trusted, verifyservercert: false }, fingerprint: fingerprintOf('expired') },
      /not the pinned one/,
    ],
    'refuses a malformed pin': [{ fingerprint: 'AB:CD' }, /must be SHA-256/],
    'refuses a pin that it cannot check': [
      { serves: '', fingerprint: fingerprintOf('loopback') },
      /cannot be checked on ws:/,
    ],
    'skips verification when told to': [{ tls: { verifyservercert: false } }, /^connected$/],
    'stops at an unreadable CA file': [
      { tls: { ca: certificatePath('absent'), verifyservercert: false } },
      /could not read its CA/,
    ],
    'stops at a CA file that is none': [
      { tls: { ca: __filename.replace(/flows.*/, 'fixtures/wire-vectors.json') } },
      /holds no certificate/,
    ],
    'explains ws on a wss port': [{ url: (url) => url.replace('wss', 'ws') }, /use wss:\/\/ instead of ws:/],
    'explains wss on a ws port': [
      { serves: '', url: (url) => url.replace('ws', 'wss') },
      /use ws:\/\/ instead of wss:/,
    ],
    'explains swapped ports': [
      { tls: trusted, url: (url) => url.replace(/:(\d+):(\d+)/, ':$2:$1') },
      /request port comes first/,
    ],
    'explains a missing second port': [{ tls: trusted, url: (url) => url.replace(/:\d+$/, '') }, /give both ports/],
  };
  for (const [name, [options, expected]] of Object.entries(cases)) {
    it(name, async () => assert.match(await attempt(options), expected));
  }

  it('lets no message take the password to a ws:// address', async () => {
    const plain = await startController(clock);
    const secure = await startController(clock, { url: 'wss://127.0.0.1:0:0', certificate: certificate('loopback') });
    const connection = connectionNode({ url: secure.url, tls: 'tls', credentials: { username: 'op', password: 'pw' } });
    const flow = await loadFlow([tlsNode(trusted), connection, node('session', 'mcx-session')]);
    const { error } = await flow.ask('session', { action: 'connect', url: plain.url });
    assert.match(error.message, /uses TLS/);
    assert.deepEqual(plain.requests, []);
  });

  it('reads a CA that Windows exported as DER', async () => {
    const ca = join(scratchFolder(), 'ca.cer');
    writeFileSync(ca, new X509Certificate(readFileSync(trusted.ca)).raw);
    assert.equal(await attempt({ tls: { ca } }), 'connected');
  });

  it('stays up while idle, and takes back a write into a dead link', async () => {
    const controller = await startController(clock, {
      url: 'wss://127.0.0.1:0:0',
      certificate: certificate('loopback'),
    });
    const proxy = await FaultProxy.open(clock, controller.url);
    afterTest(() => proxy.close());
    const flow = await loadFlow([
      tlsNode(trusted),
      connectionNode({ url: proxy.url, tls: 'tls' }),
      node('set', 'mcx-set'),
    ]);
    await clock.advance(10_000, 10);
    assert.equal(proxy.accepted, 2);
    proxy.freeze();
    assert.equal(
      (await flow.ask('set', { topic: 'root/Control/dummyDouble', payload: 1 })).error.code,
      'OUTCOME_UNKNOWN',
    );
    await clock.advance(10);
    proxy.thaw();
    await clock.advance(3000);
    assert.deepEqual(controller.writes(), []);
    assert.equal((await flow.ask('set', { topic: 'root/Control/dummyDouble', payload: 2 })).error, undefined);
  });
});
