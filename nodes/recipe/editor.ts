import { connectionProperty, defineFlowNode, textValue } from '../kit/editor/define';
import { editPathList } from '../kit/editor/path-list';

defineFlowNode('recipe', {
  properties: {
    connection: connectionProperty,
    action: { value: '' },
    recipe: { value: '' },
    folder: { value: '' },
    paths: { value: [] },
  },
  label: ({ action, recipe }) => `${textValue(action)} ${textValue(recipe) || 'recipe'}`.trim(),
  open: editPathList,
});
