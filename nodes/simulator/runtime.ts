import { defineNode, type Host } from '../kit/runtime/host';
import { HostedSimulator, simulators } from '../kit/runtime/hosted-simulator';

export function registerSimulator(host: Host): void {
  defineNode(
    host,
    'mcx-simulator',
    (node, settings) => {
      const simulator = new HostedSimulator(host, node, settings);
      simulators.add(node, simulator);
      node.on('close', (done: () => void) => void simulator.close().then(done));
    },
    { login: true },
  );
}
