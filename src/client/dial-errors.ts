import { McxError } from '../protocol/errors';
import { messageOf, oneLine } from '../support/text';

/** The steps of connecting, in order. */
export type Stage = 'reach' | 'tls' | 'login' | 'tree' | 'stream';

export class ConnectError extends McxError {
  constructor(
    readonly stage: Stage,
    message: string,
    code: McxError['code'] = 'NOT_CONNECTED',
    /** A refused login or certificate, which waiting will not mend. */
    readonly needsPerson = false,
  ) {
    super(code, message);
  }
}

export type DialStep = 'tcp' | 'tls' | 'upgrade';

const CHECK_PORTS = 'Check the ports: the request port comes first, usually 5568:5567.';

function codeOf(error: unknown): string {
  return typeof error === 'object' && error !== null && 'code' in error ? String(error.code) : '';
}

function explainTcp(url: string, error: unknown): string {
  const code = codeOf(error);
  if (code === 'ECONNREFUSED')
    return `Nothing listens at ${url} (connection refused). Check that the controller runs, and check the port.`;
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN')
    return `The host name in ${url} is not known. Check its spelling, or use the IP address.`;
  return `Cannot reach ${url} (${code || messageOf(error)}). Check the address, the cable and any firewall.`;
}

function explainTls(url: string, error: unknown): string {
  const code = codeOf(error);
  if (/^ERR_OSSL/.test(code))
    return `The TLS configuration cannot be used (${code}). Check its certificate, key and passphrase.`;
  if (/ALERT/.test(code) && !/PROTOCOL_VERSION/.test(code))
    return `${url} refused the TLS handshake (${code}). Check the client certificate.`;
  return `${url} did not answer in TLS (${code || messageOf(error)}). If that port is not encrypted, use ws:// instead of wss://.`;
}

function explainUpgrade(url: string, error: unknown): string {
  const message = messageOf(error);
  const status = /Unexpected server response: (\d+)/.exec(message)?.[1];
  const plain = url.startsWith('ws:');
  const tryTls = plain ? ' If that port is encrypted, use wss:// instead of ws://.' : '';
  if (status === '404') {
    return `${url} is not a Motorcortex socket (HTTP 404). Without the controller's proxy, give both ports, as in wss://host:5568:5567.`;
  }
  if (status?.startsWith('5'))
    return `The proxy at ${url} cannot reach the controller (HTTP ${status}). Check that the application runs.`;
  if (status ?? /subprotocol/.test(message)) {
    return `${url} is not the expected Motorcortex socket (${status ? `HTTP ${status}` : message}). ${CHECK_PORTS}${tryTls}`;
  }
  return `${url} did not complete the WebSocket handshake (${message}).${tryTls} ${CHECK_PORTS}`;
}

/** Turns a socket's error into one that says what to change. */
export function explainDialError(step: DialStep, url: string, error: unknown): ConnectError {
  if (error instanceof ConnectError) return error;
  const explain = { tcp: explainTcp, tls: explainTls, upgrade: explainUpgrade }[step];
  return new ConnectError(step === 'tls' ? 'tls' : 'reach', oneLine(explain(url, error)));
}
