import { connectionProperty, defineFlowNode, numberProperty, textValue } from '../editor/define';
import { RED } from '../editor/red';

defineFlowNode('fsm', {
  properties: {
    connection: { ...connectionProperty, required: false },
    definition: { value: '' },
    cycleMs: numberProperty(10, 1),
    resume: { value: 'deploy' },
  },
  outputLabels: ['fsm.entered', 'fsm.sent', 'fsm.notices'],
  open(node) {
    const code = RED.editor.createEditor({
      id: 'mcx-fsm-code',
      mode: 'ace/mode/json',
      value: textValue(node.definition),
    });
    return { save: () => (node.definition = code.getValue()), close: () => code.destroy() };
  },
});
