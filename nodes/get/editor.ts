import { connectionProperty, defineFlowNode } from '../kit/editor/define';
import { editPathList, pathsLabel } from '../kit/editor/path-list';

defineFlowNode('get', {
  properties: { connection: connectionProperty, paths: { value: [] } },
  label: pathsLabel,
  open: editPathList,
});
