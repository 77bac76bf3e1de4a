import { once } from 'node:events';
import { createServer } from 'node:net';
import { decodeEnvelope, encodeEnvelope, envelopeId } from '../../src/protocol/envelope';
import { Simulator } from '../../src/simulator/simulator';
import { afterTest } from './cleanup';

export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => new Promise((resolve) => server.close(resolve))));
  return ports;
}

export const freeUrl = async (scheme = 'ws') => `${scheme}://127.0.0.1:${(await freePorts(2)).join(':')}`;

/** A module `root/Plant` with the given parameters, and an output `cycle` that counts its cycles. */
export function plantModule(parameters = {}, iterate = undefined) {
  return {
    name: 'Plant',
    task: 'Control_task',
    failed: (error) => {
      throw error;
    },
    create() {
      const handles = {};
      return {
        initPhase1(module) {
          for (const [name, spec] of Object.entries({ cycle: { kind: 'output' }, ...parameters })) {
            handles[name] = module.addParameter(name, spec);
          }
        },
        iterateOp() {
          handles.cycle.set(handles.cycle.get() + 1);
          iterate?.(handles);
        },
      };
    },
  };
}

/**
 * A simulator on real sockets that records its requests. `intercept` may answer one itself with a reply, or return
 * 'ignore' to swallow it. With `keepsGroups`, groups outlive their client, as they might on an older controller.
 */
export async function openController(
  clock,
  { url = 'ws://127.0.0.1:0:0', certificate, parameters, iterate, keepsGroups = false, ...options } = {},
) {
  const warnings: string[] = [];
  const simulator = new Simulator({
    clock,
    warn: (message) => warnings.push(message),
    demo: true,
    frameFormat: 1,
    accounts: [],
    ...options,
  });
  for (const entry of options.modules ?? [plantModule(parameters, iterate)]) simulator.addModule(entry);
  simulator.settle();
  if (keepsGroups) simulator.publisher.disown = () => undefined;
  const controller = {
    simulator,
    warnings,
    url,
    requests: [] as { type: string; body; hex: string }[],
    /** The requests in the order in which they took effect, each with the clock's time. */
    applied: [] as { type: string; body; time: number }[],
    record: true,
    intercept: undefined as undefined | ((request) => unknown),
    ofType: (type) => controller.requests.filter((request) => request.type === type),
    writes: () => controller.requests.filter(({ type }) => /^(Set|Overwrite|Release)/.test(type)),
    /** Each write to doubles under root/Plant, as `name=value`. Those of one request share a line. */
    written: () =>
      controller
        .writes()
        .map(({ body }) =>
          (body.params ?? [body]).map(({ path, value }) => `${path.slice(11)}=${value?.readDoubleLE()}`).join(' '),
        ),
    parameter: (name) => simulator.store.require(name.startsWith('root/') ? name : `root/Plant/${name}`),
    close: () => simulator.close(),
  };

  simulator.server.onApply = (request) => {
    if (controller.record) controller.applied.push({ ...request, time: clock.now() });
  };
  const accept = simulator.server.accept.bind(simulator.server);
  simulator.server.accept = (endpoint, channel) => {
    const listen = channel.listen.bind(channel);
    const tap = (listener) => (bytes) => {
      const request = decodeEnvelope(bytes);
      if (controller.record) controller.requests.push({ ...request, hex: bytes.toString('hex', 4) });
      const reply = controller.intercept?.(request);
      if (!reply) listener.message(bytes);
      else if (reply !== 'ignore') channel.send(encodeEnvelope(envelopeId(bytes), reply));
    };
    if (endpoint === 'request') channel.listen = (listener) => listen({ ...listener, message: tap(listener) });
    accept(endpoint, channel);
  };
  controller.url = await simulator.listen(url, certificate);
  return controller;
}

export async function startController(clock, options = {}) {
  const controller = await openController(clock, options);
  afterTest(controller.close);
  return controller;
}

export const refusal = (status) => ({ type: 'StatusMsg', body: { status } });
