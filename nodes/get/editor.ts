import { connectionProperty, defineFlowNode } from '../editor/define';
import { editPathList, pathsLabel } from '../editor/path-list';

defineFlowNode('get', {
  properties: { connection: connectionProperty, paths: { value: [] } },
  label: pathsLabel,
  open: editPathList,
});
