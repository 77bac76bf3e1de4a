import { connectionProperty, defineFlowNode, numberProperty, showWhen, textValue } from '../kit/editor/define';
import { pathField } from '../kit/editor/path-field';

defineFlowNode('set', {
  properties: {
    connection: connectionProperty,
    path: { value: '' },
    action: { value: 'set' },
    repeatMs: numberProperty('', 0),
    holdMs: numberProperty('', 0),
  },
  label: ({ path, action }) =>
    textValue(path) && `${textValue(action) || 'set'} ${textValue(path).split('/').at(-1) ?? ''}`,
  open(node) {
    // A flow that leaves `action` out takes it from the message, and opening the dialog must not change that.
    const action = $('#node-input-action').val(textValue(node.action));
    showWhen(action, '.mcx-repeat', (value) => value === 'set' || value === '');
    pathField($('#node-input-path'), { leaf: true, written: () => action.val() === 'set' });
    return undefined;
  },
});
