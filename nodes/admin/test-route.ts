import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { Node } from 'node-red';
import { probeConnection, type StageResult } from '../../src/client/probe';
import type { TlsOptions } from '../../src/client/trust';
import { kindOf } from '../../src/config/text-file';
import { parseAddress } from '../../src/protocol/address';
import { McxError } from '../../src/protocol/errors';
import type { Dialer } from '../../src/protocol/transport';
import { Simulator } from '../../src/simulator/simulator';
import { quote } from '../../src/support/text';
import { dialerOf, urlDialer } from '../connection/dialers';
import { connections, DEFAULT_TIMEOUT_MS } from '../connection/shared-connection';
import { loginOf, type Credentials, type Host, type Settings } from '../shared/host';
import { durationOf, isBlank, textOf, withEnvironment } from '../shared/settings';
import { asPem, tlsOptionsOf } from '../shared/tls-config';
import { simulatorOptionsOf } from '../simulator/hosted-simulator';
import type { ConnectionDraft } from './api';

const MAX_TESTS_AT_ONCE = 4;
const MAX_TIMEOUT_MS = 10_000;
let testsUnderWay = 0;

/** The TLS settings as the editor has them. What it has not changed, such as an uploaded file, is the deployed one. */
function draftTls(host: Host, { settings, tls }: ConnectionDraft): TlsOptions {
  if (!tls) return tlsOptionsOf(host, settings.tls);
  const fileOrUpload = (name: string): string | Buffer | undefined => {
    const path = textOf(name, tls[name]).trim();
    if (path === '') return textOf(name, tls[`${name}data`]) || undefined;
    if (kindOf(path) !== 'file')
      throw new McxError('INVALID_VALUE', `The TLS configuration names a ${name} file that does not exist.`);
    return readFileSync(path);
  };
  const deployed = (host.RED.nodes.getNode(textOf('tls', settings.tls)) as TlsOptions | null) ?? {};
  const [ca, cert, key] = (['ca', 'cert', 'key'] as const).map(
    (name) => fileOrUpload(name) ?? (tls[`has_${name}data`] ? deployed[name] : undefined),
  );
  const [servername, passphrase] = ['servername', 'passphrase'].map((name) => textOf(name, tls[name]) || undefined);
  return { ca: ca && asPem(ca), cert, key, servername, passphrase, rejectUnauthorized: tls.verifyservercert !== false };
}

function securityOf(settings: Settings, tls: TlsOptions): string {
  if (!parseAddress(textOf('url', settings.url)).secure) return 'Not encrypted: the address begins with ws://.';
  if (!isBlank(settings.fingerprint)) return 'Encrypted, with the pinned certificate.';
  if (tls.rejectUnauthorized === false) return 'Encrypted, but the certificate is not checked.';
  return `Encrypted, with a trusted certificate${settings.checkHostname === false ? '; its host name is not checked' : ''}.`;
}

function sameAddress(a: unknown, b: unknown): boolean {
  try {
    return JSON.stringify(parseAddress(textOf('url', a))) === JSON.stringify(parseAddress(textOf('url', b)));
  } catch {
    return false;
  }
}

/** A stored password goes only to the stored address, or this route would hand it to anyone who can edit a dialog. */
function passwordOf(
  host: Host,
  { id, settings, password }: ConnectionDraft,
): { password: string; loginWithheld?: string } {
  if (password !== undefined) return { password };
  const stored = connections.find(host, id);
  const staysHere = !isBlank(settings.simulator);
  if (stored && (staysHere || sameAddress(stored.settings.url, settings.url)))
    return { password: loginOf(stored.node).password };
  return {
    password: '',
    loginWithheld: 'The stored password is sent only to the stored address. Type it again to test this one.',
  };
}

/** Only what the deployed connection has already is filled in, or this route could send any variable to any address. */
function withDeployedVariables(host: Host, draft: ConnectionDraft): ConnectionDraft {
  const stored = connections.find(host, draft.id);
  const deployed: Settings = stored ? { ...stored.settings, username: loginOf(stored.node).username } : {};
  const filled = (name: string, value: unknown): unknown => {
    if (typeof value !== 'string' || !/^\$\{[^{}]+\}$/.test(value)) return value;
    if (stored && withEnvironment(host, stored.node, value) === String(deployed[name])) return deployed[name];
    throw new McxError('INVALID_VALUE', `The variable ${quote(value)} is read at deploy. Deploy, and then test.`);
  };
  const settings = Object.entries(draft.settings).map(([name, value]) => [name, filled(name, value)] as const);
  return { ...draft, settings: Object.fromEntries(settings), username: String(filled('username', draft.username)) };
}

async function withDialer<T>(
  host: Host,
  draft: ConnectionDraft,
  use: (dialer: Dialer, security: string) => Promise<T>,
): Promise<T> {
  const { settings, simulator: unsaved } = draft;
  const inMemory = 'Not needed: the simulator runs inside Node-RED.';
  if (isBlank(settings.simulator)) {
    const tls = draftTls(host, draft);
    return use(urlDialer(host, settings, textOf('url', settings.url), tls), securityOf(settings, tls));
  }
  if (!unsaved) return use(dialerOf(host, settings), inMemory);
  // The editor has only the credentials that were typed since the last deploy.
  const deployed = host.RED.nodes.getNode(textOf('simulator', settings.simulator)) as Node<Credentials> | null;
  const stored = deployed?.type === 'mcx-simulator' ? loginOf(deployed) : undefined;
  const login = {
    username: textOf('username', unsaved.username ?? stored?.username),
    password: textOf('password', unsaved.password ?? stored?.password),
  };
  const simulator = new Simulator({ ...simulatorOptionsOf(host, unsaved, login), warn: () => undefined });
  return use(simulator.dialer('the simulator'), inMemory).finally(() => simulator.close());
}

export async function testConnection(host: Host, typed: ConnectionDraft): Promise<StageResult[]> {
  const draft = withDeployedVariables(host, typed);
  if (testsUnderWay >= MAX_TESTS_AT_ONCE)
    throw new McxError('BUSY', `${MAX_TESTS_AT_ONCE} tests are under way already.`);
  const timeoutMs = Math.min(MAX_TIMEOUT_MS, durationOf('timeout', draft.settings.timeout, DEFAULT_TIMEOUT_MS));
  const common = { clock: host.clock, identity: randomUUID(), readOnly: true, timeoutMs, username: draft.username };
  testsUnderWay++;
  try {
    return await withDialer(host, draft, (dialer, security) =>
      probeConnection({ ...common, ...passwordOf(host, draft), dialer, security }),
    );
  } finally {
    testsUnderWay--;
  }
}
