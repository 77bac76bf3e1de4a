import { once } from 'node:events';
import { connect as connectTcp, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { WebSocket } from 'ws';
import { endpointUrl, parseAddress, type Address } from '../protocol/address';
import { subprotocols } from '../protocol/envelope';
import { McxError } from '../protocol/errors';
import { MAX_REPLY_BYTES } from '../protocol/limits';
import type { Channel, Dialer, Endpoint } from '../protocol/transport';
import { WebSocketChannel } from '../protocol/websocket-channel';
import type { Clock } from '../support/clock';
import { ConnectError, explainDialError, type DialStep } from './dial-errors';
import {
  checkTlsOptions,
  distrust,
  handshakeOptions,
  summarize,
  type CertificateSummary,
  type TlsOptions,
} from './trust';

// Failures surface through `once` while dialling and as a close afterwards; an unheard error would end the process.
const ignore = (): void => undefined;

/** Opens TCP, TLS and the WebSocket one at a time, so that a failure is known by its step. */
export class WebSocketDialer implements Dialer {
  readonly name: string;
  readonly controller: string;
  /** The last that the request socket was shown, trusted or not. */
  certificate: CertificateSummary | undefined;
  private readonly address: Address;

  constructor(
    url: string,
    private readonly tls: TlsOptions,
    private readonly clock: Clock,
  ) {
    this.address = parseAddress(url);
    this.name = url.trim();
    this.controller = endpointUrl(this.address, 'request').toLowerCase().replace('//localhost:', '//127.0.0.1:');
    checkTlsOptions(tls);
    if (tls.fingerprint && !this.address.secure) {
      throw new McxError(
        'INVALID_VALUE',
        'A fingerprint cannot be checked on ws://. Use wss://, or clear the fingerprint.',
      );
    }
  }

  async dial(endpoint: Endpoint, signal: AbortSignal): Promise<Channel> {
    const { host, secure, endpoints } = this.address;
    const url = endpointUrl(this.address, endpoint);
    const tcp = connectTcp({ host, port: endpoints[endpoint].port, noDelay: true }).on('error', ignore);
    let stream: Socket = tcp;
    let step: DialStep = 'tcp';
    try {
      await once(tcp, 'connect', { signal });
      if (secure) {
        step = 'tls';
        const tls = connectTls({ socket: tcp, ...handshakeOptions(host, this.tls) }).on('error', ignore);
        stream = tls;
        await once(tls, 'secureConnect', { signal });
        if (endpoint === 'request') this.certificate = summarize(tls.getPeerCertificate());
        const problem = distrust(tls, host, this.tls);
        if (problem) throw new ConnectError('tls', problem, 'NOT_CONNECTED', true);
      }
      step = 'upgrade';
      const socket = new WebSocket(url, subprotocols[endpoint], {
        createConnection: () => stream,
        perMessageDeflate: false,
        maxPayload: MAX_REPLY_BYTES,
      });
      const channel = new WebSocketChannel(socket, tcp, this.clock);
      channel.resetWhenPeerEnds(stream);
      await once(socket, 'open', { signal });
      return channel;
    } catch (error) {
      stream.destroy();
      tcp.destroy();
      throw explainDialError(step, url, signal.aborted ? 'no answer in time' : error);
    }
  }
}
