import { positive, readStep } from '../../../src/control/move/steps';
import { jsonText, textValue } from '../../kit/editor/define';
import { pathField } from '../../kit/editor/path-field';
import { t } from '../../kit/editor/red';
import { element, textInput, valueOf } from '../../kit/editor/widgets';
import { captioned, faultOf, markFault, numberField } from './fields';
import { setOption, type StepView } from './step-view';
import { typedValue } from './units';

/** The fields of the steps that move nothing: sets and waits. */

type Kind = 'set' | 'wait';
const FLAGS = new Map([
  ['true', true],
  ['false', false],
]);

function pathOf({ step }: StepView, kind: Kind): JQuery {
  const input = textInput(textValue(step[kind]), t('paths.placeholder'));
  const field = element('div', 'mcx-field mcx-step-path').append(element('span', 'mcx-muted', t('common.path')), input);
  input.attr('aria-label', t('common.path')).on('input change', () => {
    if (valueOf(input) !== step[kind]) step[kind] = valueOf(input).trim();
  });
  pathField(input, { leaf: true, ...(kind === 'set' && { written: () => true }) });
  return field;
}

function valueField({ step }: StepView, kind: Kind): JQuery {
  const shown = typeof step.value === 'boolean' ? String(step.value) : jsonText(step.value);
  const input = textInput(shown, kind === 'wait' ? 'true' : '');
  const check = (): void =>
    markFault(
      input,
      kind === 'set' && step.value === undefined
        ? t('move.emptyValue')
        : faultOf(() => readStep({ [kind]: 'root', value: step.value })),
    );
  input.on('input', () => {
    const text = valueOf(input).trim();
    setOption(step, 'value', FLAGS.get(text.toLowerCase()) ?? typedValue(text));
    check();
  });
  check();
  return captioned(t('move.fields.value'), input);
}

const line = (...fields: JQuery[]): JQuery[] => [
  element('div', 'mcx-line').append(element('div', 'mcx-fields').append(fields)),
];

export const setLines = (view: StepView): JQuery[] => line(pathOf(view, 'set'), valueField(view, 'set'));

export function waitLines(view: StepView): JQuery[] {
  const name = t('move.fields.timeout');
  const timeout = numberField({
    label: `${name}, s`,
    unit: view.units.plain,
    value: view.step.timeout,
    fallback: t('move.noTimeout'),
    check: (seconds) => seconds === '' || positive(name, seconds),
    store: (seconds) => setOption(view.step, 'timeout', seconds),
  });
  return line(pathOf(view, 'wait'), valueField(view, 'wait'), timeout);
}

export function delayLines({ step, units }: StepView): JQuery[] {
  const name = t('move.fields.delay');
  return line(
    numberField({
      label: `${name}, s`,
      unit: units.plain,
      value: step.wait ?? '',
      check(wait) {
        if (typeof wait === 'string') throw new Error(t('move.badDelay'));
        readStep({ wait });
      },
      // Text would be taken for a path, and the step would turn into another kind.
      store: (seconds) => (step.wait = typeof seconds === 'number' ? seconds : null),
    }),
  );
}
