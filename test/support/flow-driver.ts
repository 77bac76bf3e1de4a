import { ManualClock } from './manual-clock';

export const clock = new ManualClock();

/** Sends to the nodes of a flow, and collects what reaches its probes. `nodeRed` has `logs`, and calls `onProbe`. */
export function driveFlow(nodeRed, getNode) {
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
    send: (id, message = {}) => getNode(id).receive(message),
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
  return flow;
}
