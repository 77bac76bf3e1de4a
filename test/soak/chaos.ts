import fc from 'fast-check';
import { flowsStarted } from '../../nodes/kit/runtime/host';
import { every } from '../../src/support/clock';
import { openController } from '../support/controller';
import { FaultProxy } from '../support/fault-proxy';
import { completeFlow, connectionNode, node } from '../support/flow-nodes';
import { eventually } from '../support/manual-clock';
import { Ledger } from './ledger';

const at = (name) => `root/Plant/${name}`;
const EXPECTED = { [at('a')]: 11, [at('b')]: [22, 23], [at('c')]: 'text' };
const TYPES = ['double', 'int16', 'float', 'uint64', 'int8'];
const LOGIN = { username: 'op', password: 'pw' };

/** The same values under other types, ids and offsets, so that a stale layout decodes to something else. */
function treeOf(generation) {
  const entries = [
    ['a', { type: TYPES[generation % 5], value: 11 }],
    ['b', { type: TYPES[(generation + 2) % 5], length: 2, value: [22, 23] }],
    ['c', { type: 'string', length: 8 + (generation % 7), value: 'text' }],
    ['ticket', {}],
  ];
  return Object.fromEntries(generation % 2 ? entries.reverse() : entries);
}

function flowOf(url, version) {
  const paths = Object.keys(EXPECTED);
  return completeFlow([
    connectionNode({ url, name: `v${version >> 2}`, credentials: LOGIN }),
    node('set', 'mcx-set', { path: at('ticket') }),
    node('get', 'mcx-get', { paths, name: `v${version >> 1}` }),
    node('frames', 'mcx-subscribe', { paths, divider: 10 }),
    node('latest', 'mcx-subscribe', { paths, divider: 5, mode: 'latest', name: `v${version}` }),
    ...(version % 3 ? [node('extra', 'mcx-subscribe', { paths: [at('cycle')], divider: 10, mode: 'batch' })] : []),
  ]);
}

const ticketsIn = ({ type, body }) =>
  type.startsWith('SetParameter') ? (body.params ?? [body]).map(({ value }) => value.readDoubleLE()) : [];

const openSockets = () => process.getActiveResourcesInfo().filter((kind) => kind.startsWith('TCP')).length;
const listenersOf = (...emitters) =>
  emitters.flatMap((emitter) => emitter.eventNames().flatMap((name) => emitter.listeners(name))).length;

/**
 * Reads, writes and streams through a fault proxy while faults and deploys strike in a seeded order. `clock` has
 * `timers`, the set of those pending; `wait` and `settle` let its time pass.
 */
export async function runChaos({
  clock,
  wait,
  settle,
  nodeRed,
  seed,
  durationMs,
  faults,
  deploys,
  onProgress = () => undefined,
}) {
  const { RED } = nodeRed;
  const ledger = new Ledger(clock);
  const leftovers = () => ({
    sockets: openSockets(),
    timers: clock.timers.size,
    listeners: listenersOf(process, RED.events) + flowsStarted.size,
  });
  const before = leftovers();
  const dice = fc.sample(fc.noBias(fc.nat(9999)), { seed, numRuns: 4 * (faults + deploys) });
  const roll = (sides) => dice.pop() % sides;

  let generation = 0;
  const boot = async (url) => {
    const options = {
      url,
      demo: false,
      accounts: [LOGIN],
      parameters: treeOf(++generation),
      frameFormat: generation % 2,
      workers: 4,
    };
    const booted = await openController(clock, options);
    booted.record = false;
    booted.intercept = (request) => void ticketsIn(request).forEach((ticket) => ledger.arrived(ticket));
    booted.simulator.server.onApply = (request) => ticketsIn(request).forEach((ticket) => ledger.applied(ticket));
    return booted;
  };
  let controller = await boot(undefined);
  const proxy = await FaultProxy.open(clock, controller.url);
  let thawTimer;
  const freeze = (ms) => {
    proxy.freeze(...[['request'], ['stream'], []][roll(3)]);
    if (thawTimer) return;
    thawTimer = clock.after(ms, () => {
      thawTimer = undefined;
      proxy.thaw();
    });
  };
  const endpoint = () => ['request', 'stream'][roll(2)];
  const weightedFaults = [
    [6, () => proxy.cut(endpoint())],
    [10, () => (proxy.delayMs[endpoint()] = [0, 0, 10, 60][roll(4)])],
    [8, () => freeze(50 + roll(400))],
    [6, () => (controller.simulator.server.lagMs = [0, 0, 5, 20][roll(4)])],
    [2, () => (controller.simulator.server.workers = [1, 4, 4][roll(3)])],
    [1, () => freeze(4500)],
    [4, () => (proxy.resetAt[endpoint()] = roll(1500))],
    [3, () => controller.simulator.server.expireSessions()],
    [3, () => controller.simulator.publisher.clear()],
    [3, async () => (controller = await controller.close().then(() => boot(controller.url)))],
  ].flatMap(([weight, fault]) => Array(weight).fill(fault));

  nodeRed.onProbe = (name, { payload }) => ['get', 'frames', 'latest'].includes(name) && ledger.saw(payload, EXPECTED);
  RED.hooks.add(
    'onComplete.chaos',
    ({ msg, error, node: { id } }) => void (['set', 'get'].includes(id) && ledger.settled(msg.ticket, error)),
  );
  await settle(nodeRed.deploy(flowOf(proxy.url, 0)));
  const traffic = every(clock, 20, () => {
    // Two sets back to back are what workers side by side would swap.
    for (const kind of ['set', 'set', 'get']) {
      const target = RED.nodes.getNode(kind);
      const ticket = target && ledger.issue(kind);
      target?.receive({ ticket, payload: ticket });
    }
    ledger.audit();
  });

  const began = clock.now();
  const done = { faults: 0, deploys: 0 };
  for (let step = 1; step <= faults + deploys; step++) {
    await wait(Math.max(1, began + (durationMs * step) / (faults + deploys) - clock.now()));
    if (done.deploys < Math.floor((step * deploys) / (faults + deploys))) {
      await settle(nodeRed.deploy(flowOf(proxy.url, ++done.deploys), ['full', 'flows', 'nodes'][roll(3)]));
    } else {
      done.faults++;
      await settle(Promise.resolve(weightedFaults[roll(weightedFaults.length)]()));
    }
    nodeRed.logs.length = 0;
    onProgress(clock.now() - began);
  }

  // With the faults over, the flow has to come back by itself.
  proxy.resetAt = { request: Infinity, stream: Infinity };
  proxy.delayMs = { request: 0, stream: 0 };
  await wait(12_000);
  const { acceptedWrites, values } = ledger.counts;
  await wait(1000);
  if (ledger.counts.acceptedWrites < acceptedWrites + 10 || ledger.counts.values < values + 70)
    ledger.broken.push('the flow did not recover');

  traffic.cancel();
  await settle(nodeRed.deploy([]));
  await wait(500);
  RED.hooks.remove('onComplete.chaos');
  ledger.audit(0);
  if (proxy.pipes.size > 0) ledger.broken.push(`${proxy.pipes.size} sockets were left open`);
  await proxy.close();
  await controller.close();
  const clean = () => Object.entries(leftovers()).every(([kind, count]) => count <= before[kind]);
  await eventually(clean, 2000).catch(() =>
    ledger.broken.push(`left ${JSON.stringify(leftovers())}, from ${JSON.stringify(before)}`),
  );
  return { broken: ledger.broken, ...done, ...ledger.counts };
}
