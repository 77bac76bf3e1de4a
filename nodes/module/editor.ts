import { isList, isRecord } from '../../src/support/collections';
import { declareNames } from '../editor/code';
import { editCodeTabs } from '../editor/code-tabs';
import { defineFlowNode, simulatorProperty, textValue, type Dialog } from '../editor/define';
import { parseObject, typedText, typedValue, type JsonObject } from '../editor/json-patch';
import { t, type EditedNode } from '../editor/red';
import { editableTable } from '../editor/table';
import { selectInput, textInput } from '../editor/widgets';
import { HOOKS } from './hooks';

const TYPES = [
  'double',
  'float',
  'bool',
  'int8',
  'uint8',
  'int16',
  'uint16',
  'int32',
  'uint32',
  'int64',
  'uint64',
  'string',
  'bytes',
];
const KINDS = ['input', 'output', 'parameter', 'parameter_volatile', 'parameter_persistent'];
const UNITS = [
  '',
  'mm',
  'm',
  'rad',
  'deg',
  'nanosec',
  'microsec',
  'millisec',
  'sec',
  'gram',
  'kg',
  'm_sec',
  'rad_sec',
  'm_sec2',
  'rad_sec2',
  'N',
  'Nm',
  'percent',
];
const MOST_USED = ['iterateOp', 'onMessage', 'startOp'];
const NAMES = 'declare var p: any, state: any, dt: number, time: number, module: any;';

function declaredIn({ parameters }: EditedNode): JsonObject[] {
  const list = typeof parameters === 'string' ? parseObject(`{"list": ${parameters}\n}`)?.list : parameters;
  const inLowerCase = (item: JsonObject): JsonObject =>
    Object.fromEntries(Object.entries(item).map(([key, value]) => [key.toLowerCase(), value]));
  return isList(list) ? list.filter(isRecord).map(inLowerCase) : [];
}

function open(node: EditedNode): Dialog {
  let parameters = declaredIn(node);
  const before = JSON.stringify(parameters);
  const cells = (spec: JsonObject): JQuery[] => {
    const choice = (key: string, values: string[]): JQuery =>
      selectInput(
        values.map((value) => [value, value]),
        textValue(spec[key]) || (values[0] ?? ''),
        (value) => (spec[key] = value || undefined),
      ).attr('aria-label', t(`module.${key}`));
    const typed = (key: string, hint: string): JQuery =>
      textInput(typedText(spec[key]), hint, (text) => (spec[key] = text === '' ? undefined : typedValue(text))).attr(
        'aria-label',
        t(`module.${key}`),
      );
    const name = textInput(textValue(spec.name), t('module.parameterName'), (text) => (spec.name = text));
    return [
      name,
      choice('type', TYPES),
      typed('length', '1'),
      choice('kind', KINDS),
      choice('unit', UNITS),
      typed('value', '0'),
    ];
  };
  const add = (): void => {
    parameters.push({ name: '' });
    redraw();
  };
  const redraw: () => void = editableTable<JsonObject>($('.mcx-module-parameters'), {
    title: t('module.parameters'),
    columns: [
      [t('common.name'), '2fr'],
      [t('module.type'), '90px'],
      [t('module.length'), '56px'],
      [t('module.kind'), '170px'],
      [t('module.unit'), '90px'],
      [t('module.value'), '1fr'],
    ],
    rows: () => parameters,
    cells,
    remove: (spec) => (parameters = parameters.filter((other) => other !== spec)),
    buttons: [{ label: t('module.addParameter'), click: add }],
  });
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
      const named = JSON.stringify(parameters.filter(({ name }) => name !== ''));
      if (named !== before) node.parameters = JSON.parse(named);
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
