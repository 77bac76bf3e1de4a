import { node } from './flow-nodes';

export const moduleNode = (id, properties) =>
  node(id, 'mcx-module', { simulator: 'sim', moduleName: id, ...properties });

/** The nodes with which a test works the simulator `sim`. */
export const tools = [
  node('get', 'mcx-get'),
  node('set', 'mcx-set'),
  node('session', 'mcx-session'),
  node('scenario', 'mcx-scenario', { simulator: 'sim' }),
];
export const counter = moduleNode('Counter', { parameters: [{ name: 'n', kind: 'output' }], iterateOp: 'p.n += 1;' });
