import { isList, isRecord } from '../../../src/support/collections';
import { jsonText, textValue } from '../../kit/editor/define';
import { parseObject, typedText, typedValue, type JsonObject } from '../../kit/editor/json-patch';
import { t, type EditedNode } from '../../kit/editor/red';
import { editableTable } from '../../kit/editor/table';
import { element, say, selectInput, textInput, valueOf } from '../../kit/editor/widgets';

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

const holdsText = ({ type }: JsonObject): boolean => /^(string|char)$/i.test(textValue(type).trim());

/** Undefined where a table could not hold all of the setting. */
function declaredIn(setting: unknown): JsonObject[] | undefined {
  const list = parseObject(`{"list": ${jsonText(setting).trim() || '[]'}\n}`)?.list;
  const inLowerCase = (item: JsonObject): JsonObject =>
    Object.fromEntries(Object.entries(item).map(([key, value]) => [key.toLowerCase(), value]));
  return isList(list) && list.every(isRecord) ? list.map(inLowerCase) : undefined;
}

function cellsOf(spec: JsonObject): JQuery[] {
  const choice = (key: string, values: string[]): JQuery =>
    selectInput(
      values.map((value) => [value, value]),
      textValue(spec[key]) || (values[0] ?? ''),
      (value) => (spec[key] = value || undefined),
    ).attr('aria-label', t(`module.${key}`));
  const name = textInput(textValue(spec.name), t('module.parameterName'), (text) => (spec.name = text));
  const length = textInput(
    typedText(spec.length),
    '1',
    (text) => (spec.length = text === '' ? undefined : typedValue(text)),
  );
  const storeValue = (): void => {
    const text = holdsText(spec) ? valueOf(value) : valueOf(value).trim();
    spec.value = text === '' ? undefined : holdsText(spec) ? text : typedValue(text);
  };
  const shown = holdsText(spec) && typeof spec.value === 'string' ? spec.value : typedText(spec.value);
  const value = textInput(shown, '0', storeValue);
  return [
    name,
    choice('type', TYPES).on('change', storeValue),
    length.attr('aria-label', t('module.length')),
    choice('kind', KINDS),
    choice('unit', UNITS),
    value.attr('aria-label', t('module.value')),
  ];
}

function editAsText(area: JQuery, node: EditedNode): () => void {
  const text = element('textarea')
    .attr({ rows: 4, spellcheck: 'false', 'aria-label': t('module.parameters') })
    .val(jsonText(node.parameters));
  const before = valueOf(text);
  area.append(say(element('div', 'mcx-hint'), 'warning', t('module.notAList')), text);
  return () => {
    if (valueOf(text) !== before) node.parameters = valueOf(text);
  };
}

/** Edits `node.parameters` in `area`. Returns the function that saves them. */
export function editParameters(area: JQuery, node: EditedNode): () => void {
  const declared = declaredIn(node.parameters);
  if (!declared) return editAsText(area, node);
  let parameters = declared;
  const before = JSON.stringify(parameters);
  const add = (): void => {
    parameters.push({ name: '' });
    redraw();
  };
  const redraw: () => void = editableTable<JsonObject>(area, {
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
    cells: cellsOf,
    remove: (spec) => (parameters = parameters.filter((other) => other !== spec)),
    buttons: [{ label: t('module.addParameter'), click: add }],
  });
  return () => {
    const filledIn = JSON.stringify(
      parameters.filter((spec) => Object.values(spec).some((cell) => (cell ?? '') !== '')),
    );
    if (filledIn !== before) node.parameters = JSON.parse(filledIn);
  };
}
