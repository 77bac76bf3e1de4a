import { defineFlowNode, showWhen, simulatorProperty, textValue } from '../kit/editor/define';

defineFlowNode('scenario', {
  properties: { simulator: simulatorProperty, action: { value: '' }, skip: { value: '' } },
  label: ({ action }) => textValue(action) || undefined,
  open() {
    showWhen($('#node-input-action'), '#mcx-scenario-skip', (action) => action === '' || action === 'replay');
    return undefined;
  },
});
