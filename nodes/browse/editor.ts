import { connectionProperty, defineFlowNode, numberProperty } from '../kit/editor/define';
import { pathField } from '../kit/editor/path-field';

defineFlowNode('browse', {
  properties: {
    connection: connectionProperty,
    path: { value: '' },
    depth: numberProperty('', 0),
    filter: { value: '' },
    plumbing: { value: false },
  },
  open() {
    pathField($('#node-input-path'), { pathsOnly: true });
    return undefined;
  },
});
