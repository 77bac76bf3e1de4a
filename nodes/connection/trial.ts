import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { Node } from 'node-red';
import type { ProbeOptions } from '../../src/client/probe';
import type { TlsOptions } from '../../src/client/trust';
import { kindOf } from '../../src/config/text-file';
import type { SystemMode } from '../../src/links/rules';
import { parseAddress } from '../../src/protocol/address';
import { McxError } from '../../src/protocol/errors';
import type { Dialer } from '../../src/protocol/transport';
import { Simulator } from '../../src/simulator/simulator';
import { addressOf, dialerOf, isSimulated, urlDialer } from '../kit/runtime/dialers';
import { DEFAULT_TIMEOUT_MS } from '../kit/runtime/shared-connection';
import { loginOf, type Credentials, type Host, type Settings } from '../kit/runtime/host';
import { savedCredentials, savedNode } from '../kit/runtime/saved-nodes';
import { durationOf, isBlank, textOf } from '../kit/runtime/settings';
import { asPem, tlsOptionsOf } from '../kit/runtime/tls-config';
import { simulatorOf, simulatorOptionsOf } from '../kit/runtime/hosted-simulator';
import type { ConnectionDraft } from '../kit/api';
import { passwordOf, usernameOf, withDeployedVariables } from './stored-connection';

const MAX_TESTS_AT_ONCE = 4;
const MAX_TIMEOUT_MS = 10_000;
let testsUnderWay = 0;

/** A deployed config node that does not run under this id: the flows are stopped, or it is inside a subflow. */
function idleConfig(host: Host, type: string, id: unknown): Settings | undefined {
  const saved = savedNode(host, id);
  if (typeof id !== 'string' || saved?.type !== type || saved.d === true) return undefined;
  return (host.RED.nodes.getNode(id) as Node | null) ? undefined : { ...saved, ...savedCredentials(host, id) };
}

/** The TLS settings as the editor has them. What it has not changed, such as an uploaded file, is the deployed one. */
function draftTls(host: Host, { settings, tls: edited }: ConnectionDraft): TlsOptions {
  const idle = idleConfig(host, 'tls-config', settings.tls);
  const tls = edited ?? idle;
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
    (name) =>
      fileOrUpload(name) ??
      (tls[`has_${name}data`] ? (deployed[name] ?? textOf(name, idle?.[`${name}data`])) : undefined),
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

async function withDialer<T>(
  host: Host,
  draft: ConnectionDraft,
  use: (dialer: Dialer, security: string, mode?: SystemMode) => Promise<T>,
): Promise<T> {
  const { settings } = draft;
  const inMemory = 'Not needed: the simulator runs inside Node-RED.';
  if (!isSimulated(settings)) {
    const tls = draftTls(host, draft);
    return use(urlDialer(host, settings, addressOf(settings), tls), securityOf(settings, tls));
  }
  const idle = idleConfig(host, 'mcx-simulator', settings.simulator);
  const unsaved = draft.simulator ?? idle;
  if (!unsaved) return use(dialerOf(host, settings), inMemory, simulatorOf(host, settings.simulator).setup.mode);
  // The editor has only the credentials that were typed since the last deploy.
  const deployed = host.RED.nodes.getNode(textOf('simulator', settings.simulator)) as Node<Credentials> | null;
  const stored = deployed?.type === 'mcx-simulator' ? loginOf(deployed) : idle;
  const login = {
    username: textOf('username', unsaved.username ?? stored?.username),
    password: textOf('password', unsaved.password ?? stored?.password),
  };
  // It has no modules of the user's, no folder to write to and no port.
  const simulator = new Simulator({ ...simulatorOptionsOf(host, unsaved, login), warn: () => undefined });
  return use(simulator.dialer('the simulator'), inMemory, simulator.setup.mode).finally(() => simulator.close());
}

/** Gives `use` what it needs to connect once, for reading only, with settings that need not be deployed. */
export async function withTrial<T>(
  host: Host,
  typed: ConnectionDraft,
  use: (options: ProbeOptions, settings: Settings, mode?: SystemMode) => Promise<T>,
): Promise<T> {
  const draft = withDeployedVariables(host, { ...typed, username: usernameOf(host, typed) });
  if (testsUnderWay >= MAX_TESTS_AT_ONCE)
    throw new McxError('BUSY', `${MAX_TESTS_AT_ONCE} tests are under way already.`);
  const timeoutMs = Math.min(MAX_TIMEOUT_MS, durationOf('timeout', draft.settings.timeout, DEFAULT_TIMEOUT_MS));
  const common = { clock: host.clock, identity: randomUUID(), readOnly: true, timeoutMs, username: draft.username };
  testsUnderWay++;
  try {
    return await withDialer(host, draft, (dialer, security, mode) =>
      use({ ...common, ...passwordOf(host, draft), dialer, security }, draft.settings, mode),
    );
  } finally {
    testsUnderWay--;
  }
}
