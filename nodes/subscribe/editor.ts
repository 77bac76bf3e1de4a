import { connectionProperty, defineFlowNode, numberProperty, showWhen } from '../kit/editor/define';
import { editPathList, pathsLabel } from '../kit/editor/path-list';

defineFlowNode('subscribe', {
  properties: {
    connection: connectionProperty,
    paths: { value: [] },
    mode: { value: 'frames' },
    divider: numberProperty(100, 1),
    intervalMs: numberProperty(100, 1),
    deadband: numberProperty('', 0),
    group: { value: '' },
    shape: { value: 'columns' },
    split: { value: false },
    announceStale: { value: false },
  },
  label: pathsLabel,
  open(node) {
    const mode = $('#node-input-mode');
    showWhen(mode, '.mcx-interval', (value) => value === 'latest' || value === 'batch');
    showWhen(mode, '.mcx-deadband', (value) => value === 'changes');
    showWhen(mode, '.mcx-shape', (value) => value === 'batch');
    return editPathList(node);
  },
});
