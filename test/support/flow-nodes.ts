export const TAB = 'tab';

/** A node on the test tab, wired to a probe with its own id unless `wires` says otherwise. */
export function node(id, type, properties = {}) {
  return { id, type, z: TAB, x: 0, y: 0, connection: 'conn', wires: [[`${id}.out`]], ...properties };
}

export const simulatorNode = (properties = {}) => ({ id: 'sim', type: 'mcx-simulator', ...properties });
export const connectionNode = (properties = {}) => ({ id: 'conn', type: 'mcx-connection', ...properties });
export const simulated = (properties = {}) => [simulatorNode(properties), connectionNode({ simulator: 'sim' })];

/** Adds the tab, a Catch and a Status node, and a probe for each wire that ends in ".out". */
export function completeFlow(nodes) {
  const all = [
    ...nodes,
    { id: 'caught', type: 'catch', z: TAB, x: 0, y: 0, wires: [['caught.out']] },
    { id: 'statuses', type: 'status', z: TAB, x: 0, y: 0, wires: [['statuses.out']] },
  ];
  const probes = new Set(all.flatMap((each) => each.wires?.flat() ?? []).filter((id) => id.endsWith('.out')));
  return [
    { id: TAB, type: 'tab' },
    ...all,
    ...[...probes].map((id) => ({ id, type: 'probe', name: id.slice(0, -4), z: TAB, x: 0, y: 0, wires: [] })),
  ];
}
