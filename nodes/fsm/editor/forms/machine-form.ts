import { TIME_UNITS } from '../../../../src/fsm/duration';
import type { JsonObject } from '../../../kit/editor/json-patch';
import { pathField } from '../../../kit/editor/path-field';
import { element } from '../../../kit/editor/widgets';
import { isUsableInExpressions } from '../model/expression-names';
import { freeName, valueNames } from '../model/parts';
import { textOf } from '../model/picture';
import { renameValue } from '../model/state-edits';
import { line, row, section, type Form, type Option } from './form';
import { transitionSection } from './transition-form';

/** The name of a signal or a variable: its field, its present value, and the button that removes it. */
function entry(form: Form, label: string, table: JsonObject, name: string): [JQuery, () => string, JQuery] {
  const objection = (to: string): string | undefined =>
    valueNames(form.machine).includes(to) ? 'nameTaken' : isUsableInExpressions(to) ? undefined : 'badName';
  const field = form.name(
    label,
    () => name,
    objection,
    (to) => renameValue(form.machine, name, (name = to)),
  );
  return [field, () => name, form.removeButton(() => Reflect.deleteProperty(table, name))];
}

function signalSection(form: Form): JQuery {
  const { signals } = form.machine;
  const cards = Object.entries(signals).map(([name, signal]) => {
    const [field, , remove] = entry(form, 'signalName', signals, name);
    const path = pathField(
      form.input('path', textOf(signal.path), (text) => (signal.path = text), 'pathHint'),
      { leaf: true },
    );
    const safe = row(
      'safe',
      form.at(
        signal,
        'safe',
        form.value('safe', signal, () => 'safe'),
      ),
    );
    return element('div', 'mcx-card').append(line(field, remove), form.at(signal, undefined, row('path', path)), safe);
  });
  const add = (): unknown => (signals[freeName('signal', valueNames(form.machine))] = { path: '' });
  return section('signals', [form.addButton('newSignal', add, 'signalName')], ...cards);
}

function variableSection(form: Form): JQuery {
  const { variables } = form.machine;
  const lines = Object.keys(variables).map((name) => {
    const [field, current, remove] = entry(form, 'variableName', variables, name);
    return form.at(variables, current, line(field, form.value('startValue', variables, current, null), remove));
  });
  const add = (): unknown => (variables[freeName('variable', valueNames(form.machine))] = 0);
  return section('variables', [form.addButton('newVariable', add, 'variableName')], ...lines);
}

export function machineForm(form: Form): JQuery[] {
  const { machine } = form;
  const units = TIME_UNITS.map((unit): Option => [unit === 's' && machine.timeUnit !== 's' ? '' : unit, unit]);
  return [
    row(
      'initial',
      form.pick('initial', machine, 'initial', () => form.states()),
    ),
    signalSection(form),
    variableSection(form),
    transitionSection(form, 'fromAny', machine),
    section(
      'other',
      [],
      row(
        'timeUnit',
        form.pick('timeUnit', machine, 'timeUnit', () => units),
      ),
      row('description', form.text('description', machine, 'description')),
    ),
  ];
}
