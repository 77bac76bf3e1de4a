import { isIP } from 'node:net';
import { checkServerIdentity, type ConnectionOptions, type PeerCertificate, type TLSSocket } from 'node:tls';
import { McxError } from '../protocol/errors';
import { oneLine } from '../support/text';

/** Whom to trust on `wss://`. With nothing set, the system's authorities and the host name are checked. */
export interface TlsOptions {
  /** PEM certificates of the authorities to trust. */
  ca?: string | Buffer;
  /** False accepts a certificate from a trusted authority whatever host it names. */
  checkHostname?: boolean;
  /** SHA-256 of the one certificate to trust. It replaces the other checks. */
  fingerprint?: string;
  /** False accepts any certificate, unless a fingerprint is set. */
  rejectUnauthorized?: boolean;
  /** The name to ask for and to check, where it is not the host in the address. */
  servername?: string;
  /** A client certificate. */
  cert?: string | Buffer;
  key?: string | Buffer;
  pfx?: string | Buffer;
  passphrase?: string;
}

/** What a person needs in order to judge a certificate. Each is one line of text. */
export type CertificateSummary = Record<'subject' | 'issuer' | 'validFrom' | 'validTo' | 'fingerprint', string>;

const MAX_NAME_LENGTH = 300;

function nameText(name: object | undefined): string {
  const parts = Object.entries(name ?? {}).map(([key, value]) => `${key}=${String(value)}`);
  return oneLine(parts.join(', ')).slice(0, MAX_NAME_LENGTH);
}

export function summarize(certificate: PeerCertificate): CertificateSummary | undefined {
  if (!certificate.fingerprint256) return undefined;
  return {
    subject: nameText(certificate.subject),
    issuer: nameText(certificate.issuer),
    validFrom: certificate.valid_from,
    validTo: certificate.valid_to,
    fingerprint: certificate.fingerprint256,
  };
}

function plainFingerprint(text: string): string {
  return text.replace(/^.*=|[\s:]/g, '').toUpperCase();
}

export function checkTlsOptions({ fingerprint }: TlsOptions): void {
  if (fingerprint && !/^[0-9A-F]{64}$/.test(plainFingerprint(fingerprint))) {
    throw new McxError(
      'INVALID_VALUE',
      'The fingerprint must be SHA-256: 64 hexadecimal digits, with or without colons.',
    );
  }
}

/** The handshake accepts anything, so that `distrust` can judge with the certificate in hand. */
export function handshakeOptions(host: string, options: TlsOptions): ConnectionOptions {
  const { ca, cert, key, pfx, passphrase } = options;
  const name = options.servername ?? host;
  const servername = isIP(name) ? undefined : name;
  return {
    ca,
    cert,
    key,
    pfx,
    passphrase,
    servername,
    rejectUnauthorized: false,
    checkServerIdentity: () => undefined,
  };
}

/** Why the peer must not be trusted, and what to change. Undefined when all is well. */
export function distrust(socket: TLSSocket, host: string, options: TlsOptions): string | undefined {
  const certificate = socket.getPeerCertificate();
  if (!certificate.fingerprint256) return 'The controller showed no certificate.';
  const pin = `pin its fingerprint, ${certificate.fingerprint256}`;

  if (options.fingerprint) {
    if (plainFingerprint(options.fingerprint) === plainFingerprint(certificate.fingerprint256)) return undefined;
    return (
      `The controller's certificate has the fingerprint ${certificate.fingerprint256}, not the pinned one. ` +
      'Change the fingerprint only if you know that the certificate was replaced.'
    );
  }
  if (options.rejectUnauthorized === false) return undefined;

  if (!socket.authorized) {
    const reason = String(socket.authorizationError);
    if (reason === 'CERT_HAS_EXPIRED') {
      return `The controller's certificate expired on ${certificate.valid_to}. Renew it, check this computer's clock, or ${pin}.`;
    }
    if (reason === 'CERT_NOT_YET_VALID') {
      return `The controller's certificate is not valid before ${certificate.valid_from}. Check this computer's clock, or ${pin}.`;
    }
    if (reason === 'INVALID_PURPOSE' || reason === 'INVALID_CA') {
      return `The controller's certificate, or the one that signed it, is not marked for this use (${reason}). Instead, ${pin}.`;
    }
    return (
      `The controller's certificate comes from an unknown CA (${reason}). ` +
      `Give the CA certificate (mcx.cert.crt) in the TLS configuration, or ${pin}.`
    );
  }

  const name = options.servername ?? host;
  if (options.checkHostname === false || !checkServerIdentity(name, certificate)) return undefined;
  const names = oneLine(certificate.subjectaltname ?? 'no host name').slice(0, MAX_NAME_LENGTH);
  return `The controller's certificate does not name ${name}; it has ${names}. Use one of those, or turn off "Check host name".`;
}
