import { afterTest } from './cleanup';
import { embedNodeRed } from './embedded-node-red';
import { completeFlow } from './flow-nodes';
import { ManualClock } from './manual-clock';

export * from './flow-nodes';
export const clock = new ManualClock();

let embedded: ReturnType<typeof embedNodeRed> | undefined;

export const sharedNodeRed = () => (embedded ??= embedNodeRed(clock));

/** Deploys the nodes to real Node-RED for the length of one test. */
export async function startFlow(nodes, { raw = false } = {}) {
  const nodeRed = await sharedNodeRed();
  const received = new Map();
  const out = (name) => received.get(name) ?? received.set(name, []).get(name);
  nodeRed.logs.length = 0;
  nodeRed.onProbe = (name, message) => out(name).push(message);
  let asked = 0;

  const flow = {
    nodeRed,
    out,
    payloads: (name) => out(name).map(({ payload }) => payload),
    errors: () => out('caught').map(({ error }) => error),
    statuses: (id) => out('statuses').flatMap(({ status }) => (status.source.id === id ? [status] : [])),
    status: (id) => flow.statuses(id).at(-1) ?? {},
    /** Warnings and errors. */
    complaints: () => nodeRed.logs.filter(({ level }) => level <= 30).map(({ msg }) => String(msg)),
    send: (id, message = {}) => nodeRed.RED.nodes.getNode(id).receive(message),
    deploy: (next, type = 'full') => clock.settle(nodeRed.deploy(raw ? next : completeFlow(next), type)),
    connected: (id) => clock.until(() => /status\.connected|^connected/.test(flow.status(id).text ?? '')),
    /** Sends a message, and resolves to it as it comes out of the node or out of Catch. */
    async ask(id, message = {}) {
      const ticket = ++asked;
      const answer = () => [...out(id), ...out('caught')].findLast((each) => each.ticket === ticket);
      flow.send(id, { ...message, ticket });
      await clock.until(answer, 40_000);
      return answer();
    },
  };
  afterTest(() => clock.settle(nodeRed.deploy([])));
  await flow.deploy(nodes);
  return flow;
}
