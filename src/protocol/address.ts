import { quote } from '../support/text';
import { McxError } from './errors';
import type { Endpoint } from './transport';

export interface Address {
  secure: boolean;
  /** Without brackets, also for IPv6. */
  host: string;
  endpoints: Record<Endpoint, { port: number; path: string }>;
}

export const proxyPaths = { request: '/mcx_req', stream: '/mcx_sub' } as const;

const FORM = /^(?:([a-z]+):\/\/)?(\[[0-9a-f:.]+\]|[\p{L}\p{N}_.-]+|\*)(?::(\d+))?(?::(\d+))?((?:\/[\w.~%-]*)*)$/iu;

/**
 * Reads `wss://host:5568:5567` (a port for each socket), and `wss://host`, `wss://host:8443` or `host` (through a
 * proxy). A listener may give port 0, for any free port.
 */
export function parseAddress(text: string, use: 'dial' | 'listen' = 'dial'): Address {
  const trimmed = text.trim();
  if (trimmed === '') throw new McxError('INVALID_VALUE', 'The address is empty.');
  if (trimmed.includes('@')) {
    // Not quoted: it may hold a password.
    throw new McxError('INVALID_VALUE', 'The address holds a login. Give the username and password separately.');
  }
  const refuse = (reason: string): McxError =>
    new McxError('INVALID_VALUE', `The address ${quote(trimmed)} ${reason}.`);

  const match = FORM.exec(trimmed);
  if (!match) throw refuse('is not of the form wss://host or wss://host:5568:5567 (IPv6 goes in brackets)');
  const [, scheme = 'wss', name = '', first, second, path = ''] = match;
  if (!/^wss?$/i.test(scheme)) throw refuse('must begin with ws:// or wss://');
  if (name === '*' && use === 'dial') throw refuse('names no host');

  const secure = scheme.length === 3;
  const requestPort = first === undefined ? (secure ? 443 : 80) : Number(first);
  const streamPort = second === undefined ? requestPort : Number(second);
  for (const port of [requestPort, streamPort]) {
    if (port > 65535 || (port === 0 && use === 'dial')) throw refuse(`has the impossible port ${port}`);
  }

  // One port can only serve both sockets through a proxy, which tells them apart by path.
  const proxied = second === undefined || (requestPort === streamPort && requestPort !== 0);
  const prefix = path.replace(/\/(mcx_req|mcx_sub)?\/?$/, '');
  if (!proxied && prefix !== '') throw refuse('has both two ports and a path');
  return {
    secure,
    host: name.replace(/^\[|\]$/g, ''),
    endpoints: {
      request: { port: requestPort, path: proxied ? prefix + proxyPaths.request : '/' },
      stream: { port: streamPort, path: proxied ? prefix + proxyPaths.stream : '/' },
    },
  };
}

export function origin(address: Pick<Address, 'secure' | 'host'>): string {
  return `${address.secure ? 'wss' : 'ws'}://${address.host.includes(':') ? `[${address.host}]` : address.host}`;
}

export function endpointUrl(address: Address, endpoint: Endpoint): string {
  const { port, path } = address.endpoints[endpoint];
  return `${origin(address)}:${port}${path}`;
}
