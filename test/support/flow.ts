import { afterTest } from './cleanup';
import { embedNodeRed } from './embedded-node-red';
import { clock, driveFlow } from './flow-driver';
import { completeFlow } from './flow-nodes';

export * from './flow-nodes';
export { clock };

let embedded: ReturnType<typeof embedNodeRed> | undefined;

export const sharedNodeRed = () => (embedded ??= embedNodeRed(clock));

/** Deploys the nodes to real Node-RED for the length of one test. */
export async function startFlow(nodes, { raw = false } = {}) {
  const nodeRed = await sharedNodeRed();
  const flow = Object.assign(driveFlow(nodeRed, nodeRed.RED.nodes.getNode), {
    deploy: (next, type = 'full') => clock.settle(nodeRed.deploy(raw ? next : completeFlow(next), type)),
  });
  afterTest(() => clock.settle(nodeRed.deploy([])));
  await flow.deploy(nodes);
  return flow;
}
