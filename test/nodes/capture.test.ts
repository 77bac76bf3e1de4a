import { assertLoads, node, simulated } from '../support/node-helper';
describe('mcx-capture', () => {
  it('loads', () => assertLoads(node('cap', 'mcx-capture', { paths: ['root/Logic/state'] }), simulated()));
});
