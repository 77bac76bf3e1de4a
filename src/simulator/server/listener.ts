import { once } from 'node:events';
import { createServer as createHttpServer, type IncomingMessage } from 'node:http';
import { createServer, type AddressInfo, type Server as TcpServer, type Socket } from 'node:net';
import { createSecureContext, TLSSocket, type SecureContext } from 'node:tls';
import { WebSocketServer } from 'ws';
import { origin, parseAddress, proxyPaths, type Address } from '../../protocol/address';
import { subprotocols } from '../../protocol/envelope';
import { McxError } from '../../protocol/errors';
import { MAX_REQUEST_BYTES } from '../../protocol/limits';
import type { Endpoint, ServedChannel } from '../../protocol/transport';
import { WebSocketChannel } from '../../protocol/websocket-channel';
import type { Clock } from '../../support/clock';
import { messageOf } from '../../support/text';
import { MAX_SOCKETS } from './server';

const HANDSHAKE_MS = 5000;
const MAX_HEAD_BYTES = 16 * 1024;
const KEEP_ALIVE_MS = 10_000;
const ignore = (): void => undefined;

/** A certificate and its private key, in PEM. */
export interface ServerCertificate {
  cert: string | Buffer;
  key: string | Buffer;
  passphrase?: string;
}

/**
 * For an address with no path, NNG sends "GET  HTTP/1.1", and Node's parser refuses the empty target. So the head is
 * read here, mended, and put back before the parser sees it.
 */
function mendRequestHead(socket: Socket, mended: () => void): void {
  let head = Buffer.alloc(0);
  const collect = (data: Buffer): void => {
    head = Buffer.concat([head, data]);
    if (head.length > MAX_HEAD_BYTES || !'GET '.startsWith(head.toString('latin1', 0, 4))) {
      socket.off('data', collect).end('HTTP/1.1 400 Bad Request\r\nConnection: close\r\n\r\n');
    } else if (head.includes('\r\n\r\n')) {
      socket.off('data', collect).pause();
      socket.unshift(Buffer.from(head.toString('latin1').replace(/^GET +HTTP\//, 'GET / HTTP/'), 'latin1'));
      mended();
      socket.resume();
    }
  };
  socket.on('data', collect);
}

function secureContextOf(certificate: ServerCertificate | undefined): SecureContext {
  if (!certificate) throw new McxError('INVALID_VALUE', 'Listening on wss:// needs a certificate and its key.');
  try {
    return createSecureContext(certificate);
  } catch (error) {
    throw new McxError('INVALID_VALUE', `The certificate and key cannot be used: ${messageOf(error)}.`);
  }
}

/** Accepts WebSockets as a controller does: on two ports, or on one with the paths of its proxy. */
export class Listener {
  private readonly address: Address;
  private readonly secureContext: SecureContext | undefined;
  private readonly servers: TcpServer[] = [];
  private readonly sockets = new Set<Socket>();
  private readonly webSockets = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    autoPong: false,
    maxPayload: MAX_REQUEST_BYTES,
  });

  constructor(
    url: string,
    certificate: ServerCertificate | undefined,
    private readonly clock: Clock,
    private readonly accept: (endpoint: Endpoint, channel: ServedChannel) => void,
  ) {
    this.address = parseAddress(url, 'listen');
    this.secureContext = this.address.secure ? secureContextOf(certificate) : undefined;
  }

  get beyondLoopback(): boolean {
    return this.servers.some((server) => !/^(127\.|::1$|::ffff:127\.)/.test((server.address() as AddressInfo).address));
  }

  /** Resolves to the address that clients dial, with the ports that were chosen for 0. */
  async open(): Promise<string> {
    const { request, stream } = this.address.endpoints;
    const groups: Endpoint[][] = request.path === stream.path ? [['request'], ['stream']] : [['request', 'stream']];
    try {
      const ports: number[] = [];
      for (const endpoints of groups) ports.push(await this.openPort(endpoints));
      return `${origin(this.address)}:${ports.join(':')}`;
    } catch (error) {
      await this.close();
      throw new McxError('FAILED', `Cannot listen: ${messageOf(error)}.`);
    }
  }

  async close(): Promise<void> {
    for (const socket of this.sockets) socket.destroy();
    await Promise.all(this.servers.splice(0).map((server) => new Promise((resolve) => server.close(resolve))));
  }

  private async openPort(endpoints: Endpoint[]): Promise<number> {
    const { host } = this.address;
    const server = createServer({ noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS }, (tcp) =>
      this.greet(tcp, endpoints),
    );
    server.maxConnections = MAX_SOCKETS;
    server.on('error', ignore);
    this.servers.push(server);
    server.listen(this.address.endpoints[endpoints[0] ?? 'request'].port, host === '*' ? undefined : host);
    await once(server, 'listening');
    return (server.address() as AddressInfo).port;
  }

  private greet(tcp: Socket, endpoints: Endpoint[]): void {
    const { secureContext } = this;
    const deadline = this.clock.after(HANDSHAKE_MS, () => tcp.destroy());
    this.sockets.add(tcp);
    tcp.on('error', ignore).on('close', () => {
      deadline.cancel();
      this.sockets.delete(tcp);
    });
    const socket = secureContext ? new TLSSocket(tcp, { isServer: true, secureContext }) : tcp;
    socket.on('error', () => socket.destroy());

    const http = createHttpServer((_request, response) => response.writeHead(400, { Connection: 'close' }).end());
    http.on('upgrade', (request: IncomingMessage, _socket, head: Buffer) => {
      const endpoint = this.route(request, endpoints);
      if (typeof endpoint === 'number') {
        socket.end(
          `HTTP/1.1 ${endpoint} ${endpoint === 404 ? 'Not Found' : 'Bad Request'}\r\nConnection: close\r\n\r\n`,
        );
        return;
      }
      this.webSockets.handleUpgrade(request, socket, head, (webSocket) => {
        deadline.cancel();
        const channel = new WebSocketChannel(webSocket, tcp, this.clock);
        channel.answerPingsInTurn();
        this.accept(endpoint, channel);
      });
    });
    mendRequestHead(socket, () => http.emit('connection', socket));
  }

  /** The socket that a request asks for, or the HTTP status that NNG would refuse it with. */
  private route(request: IncomingMessage, endpoints: Endpoint[]): Endpoint | 400 | 404 {
    const path = request.url ?? '';
    // A proxy in front may pass its own path on.
    const endpoint = endpoints.find((each) => path === this.address.endpoints[each].path || path === proxyPaths[each]);
    if (!endpoint) return 404;
    return request.headers['sec-websocket-protocol'] === subprotocols[endpoint] ? endpoint : 400;
  }
}
