import { connectionProperty, defineFlowNode, numberProperty } from '../editor/define';

defineFlowNode('browse', {
  properties: {
    connection: connectionProperty,
    path: { value: '' },
    depth: numberProperty('', 0),
    filter: { value: '' },
    plumbing: { value: false },
  },
});
