import { defineFlowNode, simulatorProperty, textValue } from '../kit/editor/define';

defineFlowNode('scenario', {
  properties: { simulator: simulatorProperty, action: { value: '' } },
  label: ({ action }) => textValue(action) || undefined,
});
