import { connectionProperty, defineFlowNode, textValue } from '../kit/editor/define';

defineFlowNode('session', {
  properties: { connection: connectionProperty, action: { value: '' } },
  label: ({ action }) => textValue(action) || undefined,
});
