import { Client } from '../../src/client/client';
import { untilConnected } from '../../src/client/until-connected';
import { WebSocketDialer } from '../../src/client/websocket-dialer';
import { afterTest } from './cleanup';

let clients = 0;

/** `target` is an address or a simulator. */
export async function connectClient(clock, target, options = {}) {
  const dialer =
    typeof target === 'string'
      ? new WebSocketDialer(target, options.tls ?? {}, clock)
      : target.dialer(`memory ${++clients}`);
  const settle = (promise) => clock.settle?.(promise) ?? promise;
  const defaults = { username: '', password: '', timeoutMs: 2000, readOnly: false, identity: `test ${++clients}` };
  const client = new Client({ ...defaults, dialer, clock, ...options });
  afterTest(() => settle(client.stop()));
  client.start();
  await settle(untilConnected(client));
  return client;
}

/** Subscribes, and keeps what arrives. */
export function collect(client, options) {
  const samples = [];
  const problems = [];
  const listener = { sample: (sample) => samples.push(sample), problem: (error) => problems.push(error) };
  return { samples, problems, subscription: client.subscribe({ divider: 10, ...options }, listener) };
}
