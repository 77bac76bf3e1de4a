import {
  connectionProperty,
  defineFlowNode,
  jsonText,
  numberProperty,
  showWhen,
  textValue,
} from '../kit/editor/define';
import { pathField } from '../kit/editor/path-field';
import { VALUE_TYPES } from './value-types';

defineFlowNode('set', {
  properties: {
    connection: connectionProperty,
    path: { value: '' },
    action: { value: 'set' },
    value: { value: 'payload' },
    valueType: { value: 'msg' },
    repeatMs: numberProperty('', 0),
    holdMs: numberProperty('', 0),
  },
  label: ({ path, action }) =>
    textValue(path) && `${textValue(action) || 'set'} ${textValue(path).split('/').at(-1) ?? ''}`,
  open(node) {
    // A flow that leaves `action` out takes it from the message, and opening the dialog must not change that.
    const action = $('#node-input-action').val(textValue(node.action));
    showWhen(action, '.mcx-repeat', (value) => value === 'set' || value === '');
    showWhen(action, '.mcx-set-value', (value) => value !== 'release');
    const type = textValue(node.valueType) || 'msg';
    // A flow made by a program may hold a boolean or an object rather than its text.
    const value = typeof node.value === 'boolean' ? String(node.value) : jsonText(node.value);
    $('#node-input-value')
      .val(value || (type === 'msg' ? 'payload' : ''))
      .typedInput({ types: [...VALUE_TYPES], typeField: $('#node-input-valueType').val(type) });
    pathField($('#node-input-path'), { leaf: true, written: () => action.val() === 'set' });
    return undefined;
  },
});
