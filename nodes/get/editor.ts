import { connectionProperty, defineFlowNode } from '../kit/editor/define';
import { editPathList, pathsLabel } from '../kit/editor/path-list';

defineFlowNode('get', {
  properties: { connection: connectionProperty, paths: { value: [] }, split: { value: false } },
  label: pathsLabel,
  open: editPathList,
});
