import { X509Certificate } from 'node:crypto';
import type { TlsOptions } from '../../../src/client/trust';
import { McxError } from '../../../src/protocol/errors';
import type { Host } from './host';
import { isBlank } from './settings';

interface TlsConfigNode {
  valid?: boolean;
  addTLSOptions?(options: TlsOptions): TlsOptions;
}

/** Windows exports certificates as DER, or as PEM in UTF-16. Node would pass over both without a word. */
export function asPem(ca: string | Buffer): string {
  const bytes = Buffer.from(ca);
  const text = bytes.toString(bytes[0] === 0xff ? 'utf16le' : 'utf8').replace(/^\uFEFF/, '');
  try {
    const isPem = text.includes('-----BEGIN');
    const first = new X509Certificate(isPem ? text : bytes);
    return isPem ? text : first.toString();
  } catch {
    throw new McxError(
      'INVALID_VALUE',
      'The CA file in the TLS configuration holds no certificate. Give the file mcx.cert.crt.',
    );
  }
}

/** The options of one of Node-RED's own `tls-config` nodes. A broken one is an error, never an empty set of options. */
export function tlsOptionsOf({ RED }: Host, id: unknown): TlsOptions {
  if (isBlank(id)) return {};
  const config = RED.nodes.getNode(id as string) as TlsConfigNode | null;
  if (!config?.addTLSOptions) throw new McxError('INVALID_VALUE', 'The TLS configuration is missing or disabled.');
  if (config.valid === false) {
    throw new McxError(
      'INVALID_VALUE',
      'The TLS configuration could not read its CA, certificate or key file. Check those paths.',
    );
  }
  const options = config.addTLSOptions({});
  return { ...options, ca: options.ca === undefined ? undefined : asPem(options.ca) };
}
