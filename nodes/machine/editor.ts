import { connectionProperty, defineFlowNode, numberProperty } from '../kit/editor/define';

defineFlowNode('machine', {
  properties: { connection: connectionProperty, timeout: numberProperty(10_000, 1) },
  outputLabels: ['machine.reached', 'machine.changes'],
});
