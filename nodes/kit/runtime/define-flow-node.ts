import { toMcxError } from '../../../src/protocol/errors';
import { FlowNode } from './flow-node';
import { defineNode, flowsStarted, type Host, type Settings } from './host';

const CONFIG_PROPERTIES = ['connection', 'destination', 'simulator'];

const configNodesOf = ({ RED }: Host, settings: Settings): unknown[] =>
  CONFIG_PROPERTIES.map((property) => settings[property]).map((id) => typeof id === 'string' && RED.nodes.getNode(id));

/** If `setUp` throws, that node alone is out of service, and says why. */
export function defineFlowNode(host: Host, type: string, setUp: (flow: FlowNode, settings: Settings) => void): void {
  defineNode(host, type, (node, settings) => {
    const flow = new FlowNode(host, node);
    const start = (): void => {
      if (flow.closed) return;
      const configNodes = configNodesOf(host, settings);
      try {
        setUp(flow, settings);
      } catch (error) {
        flow.disable(toMcxError(error));
      }
      // A partial deploy replaces a config node without restarting a subflow that gets it through a property.
      const stopListening = flowsStarted.on(() => {
        if (configNodesOf(host, settings).some((now, index) => now !== configNodes[index]))
          void flow.clear().then(start);
      });
      flow.onClose(stopListening);
    };
    start();
  });
}
