import { ERROR_LEVELS } from '../../../../src/fsm/types';
import { isRecord } from '../../../../src/support/collections';
import { typedValue, type JsonObject } from '../../../kit/editor/json-patch';
import { t } from '../../../kit/editor/red';
import { element, iconButton } from '../../../kit/editor/widgets';
import { moveEarlier, removeFrom, valueNames } from '../model/parts';
import { changeVerb, verbOf, VERBS, type Verb } from '../model/transition-edits';
import { asOptions, line, numberOrText, optional, row, section, type Form, type Option } from './form';

const worded = (keys: readonly string[]): Option[] => keys.map((key) => [key, t(`fsm.${key}`)]);
const topicOrMessage = (text: string): unknown => (isRecord(typedValue(text)) ? typedValue(text) : text);
export const optionalTime = (text: string): unknown => optional(text) && numberOrText(text);

function subject(form: Form, action: JsonObject, verb: Verb): JQuery {
  if (verb === 'set') return form.pick('target', action, verb, () => asOptions(valueNames(form.machine)), String);
  if (verb === 'send') return form.text('topic', action, verb, topicOrMessage);
  return verb === 'error'
    ? form.text('errorText', action, verb, numberOrText)
    : form.text('eventName', action, verb, String);
}

function valueLine(form: Form, action: JsonObject): JQuery {
  const computed = action.expr !== undefined;
  const convert = (kind: string): void => {
    const { value, expr } = action;
    action.expr = kind === 'expression' ? (value === undefined ? '' : JSON.stringify(value)) : undefined;
    action.value = kind === 'value' && typeof expr === 'string' ? literalIn(expr) : undefined;
  };
  return line(
    form.choice(
      'valueKind',
      () => worded(['value', 'expression']),
      () => (computed ? 'expression' : 'value'),
      (kind) => form.restructure(() => convert(kind)),
    ),
    computed
      ? form.expression('expression', action, 'expr', String)
      : form.at(
          action,
          'value',
          form.value('value', action, () => 'value'),
        ),
  );
}

/** An expression must not be written to a signal as text. */
function literalIn(expression: string): unknown {
  const value = typedValue(expression);
  return value === expression ? undefined : value;
}

function details(form: Form, action: JsonObject, verb: Verb): JQuery[] {
  const levels = ERROR_LEVELS.map((level): Option => [level === 'warning' ? '' : level, level]);
  if (verb === 'error')
    return [
      row(
        'level',
        form.pick('level', action, 'level', () => levels),
      ),
    ];
  if (verb !== 'queue') return [valueLine(form, action)];
  const priorities: Option[] = [
    ['', 'low'],
    ['high', 'high'],
  ];
  return [
    valueLine(form, action),
    row(
      'priority',
      form.pick('priority', action, 'priority', () => priorities),
    ),
    ...timeoutRows(form, action),
  ];
}

export function timeoutRows(form: Form, holder: JsonObject): JQuery[] {
  return [
    row('timeout', form.text('timeout', holder, 'timeout', optionalTime, 'timeHint')),
    row(
      'onTimeout',
      form.pick('onTimeout', holder, 'onTimeout', () => form.states('stay')),
    ),
  ];
}

export function earlierButton<Item>(form: Form, list: Item[], item: Item): JQuery[] {
  const move = (): void => form.restructure(() => moveEarlier(list, item));
  return list.indexOf(item) > 0 ? [iconButton('arrow-up', t('fsm.earlier'), move)] : [];
}

export function actionSection(form: Form, title: string, actions: JsonObject[]): JQuery {
  const cards = actions.map((action) => {
    const verb = verbOf(action);
    const verbs = form.choice(
      'action',
      () => worded(VERBS),
      () => verb,
      (next) => form.restructure(() => changeVerb(action, next as Verb)),
    );
    const buttons = [...earlierButton(form, actions, action), form.removeButton(() => removeFrom(actions, action))];
    const head = line(verbs, subject(form, action, verb), ...buttons);
    return element('div', 'mcx-card').append(form.at(action, undefined, head, ...details(form, action, verb)));
  });
  const add = (): unknown => actions.push(valueNames(form.machine).length > 0 ? { set: '' } : { send: '' });
  return section(title, [form.addButton('newAction', add, `${title}/action`)], ...cards);
}
