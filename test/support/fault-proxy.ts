import { once } from 'node:events';
import { connect, createServer } from 'node:net';

const ENDPOINTS = ['request', 'stream'];
const ignore = () => undefined;

/** A TCP proxy in front of a controller's two ports that can cut, freeze, delay and reset. */
export class FaultProxy {
  url = '';
  accepted = 0;
  /** By endpoint. */
  delayMs = { request: 0, stream: 0 };
  frozen = { request: false, stream: false };
  /** Resets the next connection to that endpoint once it has carried this many bytes. */
  resetAt = { request: Infinity, stream: Infinity };
  pipes = new Set<{ endpoint: string; reset(): void; flush(): void }>();
  servers = [];

  constructor(readonly clock) {}

  static async open(clock, targetUrl) {
    const proxy = new FaultProxy(clock);
    const [scheme, , ...targetPorts] = targetUrl.split(':');
    const ports = [];
    for (const [index, endpoint] of ENDPOINTS.entries()) {
      const server = createServer({ noDelay: true }, (client) =>
        proxy.join(endpoint, client, Number(targetPorts[index])),
      );
      await once(server.listen(0, '127.0.0.1'), 'listening');
      proxy.servers.push(server);
      ports.push(server.address().port);
    }
    proxy.url = `${scheme}://127.0.0.1:${ports.join(':')}`;
    return proxy;
  }

  /** As a pulled cable: nothing passes and nothing closes. What was sent meanwhile is delivered on `thaw`. */
  freeze(...endpoints) {
    for (const endpoint of endpoints.length > 0 ? endpoints : ENDPOINTS) this.frozen[endpoint] = true;
  }

  thaw() {
    this.frozen = { request: false, stream: false };
    for (const pipe of this.pipes) pipe.flush();
  }

  cut(endpoint = undefined) {
    for (const pipe of this.pipes) if (!endpoint || pipe.endpoint === endpoint) pipe.reset();
  }

  async close() {
    this.cut();
    await Promise.all(this.servers.map((server) => new Promise((resolve) => server.close(resolve))));
  }

  private join(endpoint, client, port) {
    this.accepted++;
    const upstream = connect({ host: '127.0.0.1', port, noDelay: true });
    let budget = this.resetAt[endpoint];
    this.resetAt[endpoint] = Infinity;
    let queue = [];
    let timer;

    const pipe = {
      endpoint,
      reset: () => {
        queue = [];
        timer?.cancel();
        this.pipes.delete(pipe);
        for (const socket of [client, upstream]) {
          if (socket.readyState === 'open') socket.resetAndDestroy();
          else socket.destroy();
        }
      },
      flush: () => {
        timer?.cancel();
        while (queue.length > 0 && !this.frozen[endpoint]) {
          const wait = queue[0].due - this.clock.now();
          if (wait > 0) return void (timer = this.clock.after(wait, pipe.flush));
          const { to, data } = queue.shift();
          if (!data) return pipe.reset();
          to.write(data.subarray(0, budget));
          budget -= data.length;
          if (budget <= 0) return pipe.reset();
        }
      },
    };
    const carry = (to, data) => {
      if (!this.pipes.has(pipe)) return;
      queue.push({ to, data, due: this.clock.now() + this.delayMs[endpoint] });
      pipe.flush();
    };
    this.pipes.add(pipe);
    client.on('data', (data) => carry(upstream, data)).on('end', () => carry(upstream, undefined));
    upstream.on('data', (data) => carry(client, data)).on('close', () => carry(client, undefined));
    // Only a reset takes back what the client has sent. After a plain close, its kernel would still deliver it.
    client.on('error', pipe.reset);
    upstream.on('error', ignore);
    if (budget === 0) pipe.reset();
  }
}
