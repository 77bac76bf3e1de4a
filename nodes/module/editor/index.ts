import { declareNames } from '../../kit/editor/code';
import { editCodeTabs } from '../../kit/editor/code-tabs';
import { defineFlowNode, simulatorProperty, textValue, type Dialog } from '../../kit/editor/define';
import type { EditedNode } from '../../kit/editor/red';
import { HOOKS } from '../../../src/control/module/hooks';
import { editParameters } from './parameters';

const MOST_USED = ['iterateOp', 'onMessage', 'startOp'];
const NAMES = 'declare var p: any, state: any, dt: number, time: number, module: any;';

function open(node: EditedNode): Dialog {
  const saveParameters = editParameters($('.mcx-module-parameters'), node);
  const code = editCodeTabs(
    $('.mcx-module-code'),
    node,
    'hooks',
    [...new Set([...MOST_USED, ...HOOKS])],
    'nrjavascript',
  );
  const forgetNames = declareNames(NAMES);

  return {
    resize: code.resize,
    save() {
      code.save();
      saveParameters();
    },
    close() {
      forgetNames();
      code.close();
    },
  };
}

defineFlowNode('module', {
  properties: {
    simulator: simulatorProperty,
    moduleName: { value: '', required: true },
    task: { value: '' },
    parameters: { value: [] },
    ...Object.fromEntries(HOOKS.map((hook) => [hook, { value: '' }])),
  },
  label: ({ moduleName }) => textValue(moduleName),
  open,
});
