import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import RED from 'node-red';
import helper from 'node-red-node-test-helper';
import { registerNodes } from '../../nodes/index';
import { afterTest } from './cleanup';
import { clock, driveFlow } from './flow-driver';
import { completeFlow } from './flow-nodes';

export * from './flow-nodes';
export { clock, helper };

const requireCore = createRequire(require.resolve('node-red'));
/** Beside Catch and Status, which the helper loads itself. */
const CORE_NODES = { 'tls-config': 'network/05-tls.js', function: 'function/10-function.js' };
const coreNodesOf = (nodes) =>
  Object.entries(CORE_NODES)
    .filter(([type]) => nodes.some((each) => each.type === type))
    .map(([, file]) => requireCore(`@node-red/nodes/core/${file}`));

const nodeRed = { logs: [], onProbe: (() => undefined) as (name: string, message) => void };
RED.log.addHandler({ emit: (_event, entry) => nodeRed.logs.push(entry) });

function nodesUnderTest(api) {
  // Node-RED loads a module once, and the helper for each test, so the module's listeners would pile up.
  const on = (name, listener) => {
    api.events.on(name, listener);
    afterTest(() => api.events.off(name, listener));
  };
  // What is logged before is the helper's own setting up.
  on('flows:starting', () => (nodeRed.logs.length = 0));
  registerNodes({ RED: { ...api, events: Object.assign(Object.create(api.events), { on }) }, clock });
  api.nodes.registerType('probe', function (config) {
    api.nodes.createNode(this, config);
    this.on('input', (message) => nodeRed.onProbe(config.name, message));
  });
}

/**
 * Loads the nodes into node-red-node-test-helper for the length of one test. The helper takes over Node-RED's modules,
 * so `startFlow` cannot be used in the same process.
 */
export async function loadFlow(nodes) {
  assert.ok(!globalThis.registerTestNodes, 'Real Node-RED runs in this process. Run test/nodes apart from test/flows.');
  const flow = driveFlow(nodeRed, (id) => helper.getNode(id));
  const credentials = Object.fromEntries(
    nodes.flatMap((each) => (each.credentials ? [[each.id, each.credentials]] : [])),
  );
  const saved = structuredClone(completeFlow(nodes));
  for (const each of saved) delete each.credentials;
  afterTest(() => clock.settle(helper.clearFlows()).finally(() => helper.unload()));
  await clock.settle(helper.load([...coreNodesOf(nodes), nodesUnderTest], saved, credentials));
  return flow;
}

/** Loads `subject` beside the nodes that it needs, and checks that it runs under its name and has no complaint. */
export async function assertLoads(subject, others = []) {
  const flow = await loadFlow([...others, { ...subject, name: 'under test' }]);
  await clock.advance(50);
  const loaded = helper.getNode(subject.id);
  assert.deepEqual([loaded?.type, loaded?.name], [subject.type, 'under test']);
  assert.deepEqual([...flow.errors(), ...flow.complaints()], []);
}
