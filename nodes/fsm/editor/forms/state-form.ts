import { t } from '../../../kit/editor/red';
import { checkInput } from '../../../kit/editor/widgets';
import type { State } from '../model/long-form';
import { placeOf, placesIn, renameKey, scopesIn, stateNames, type Place } from '../model/parts';
import { addState, moveState, renameState } from '../model/state-edits';
import { actionSection } from './actions';
import { addButton, asOptions, line, row, section, type Form, type Option } from './form';
import { transitionSection } from './transition-form';

function holdSection(form: Form, { hold }: State): JQuery {
  const free = (): string[] => Object.keys(form.machine.signals).filter((name) => !Object.hasOwn(hold, name));
  const lines = Object.keys(hold).map((name) => {
    const signal = form.choice(
      'heldSignal',
      () => asOptions(Object.keys(form.machine.signals).filter((each) => each === name || !Object.hasOwn(hold, each))),
      () => name,
      (to) => form.restructure(() => renameKey(hold, name, to)),
    );
    const remove = form.removeButton(() => Reflect.deleteProperty(hold, name));
    // Null is an error until a value is typed, so none is written that nobody chose.
    return form.at(
      hold,
      name,
      line(
        signal,
        form.value('heldValue', hold, () => name, null),
        remove,
      ),
    );
  });
  const next = free().find((name) => form.machine.signals[name]?.safe !== undefined) ?? free()[0];
  const add = form.addButton('newHold', () => next && (hold[next] = null), 'heldSignal');
  if (next === undefined) add.prop('disabled', true).attr('title', t('fsm.noSignalLeft'));
  return section('holds', [add], ...lines);
}

function innerSection(form: Form, state: State): JQuery {
  const { host, machine } = form;
  const add = addButton('newInner', () => {
    const inner = addState(machine, state);
    host.commit();
    host.select(inner, 'stateName');
  });
  const children = Object.keys(state.states);
  if (children.length === 0 && (state.initial ?? state.history) === undefined) return section('inner', [add]);
  const history = checkInput(t('fsm.history'), state.history === true, (checked) => {
    state.history = checked || undefined;
    host.commit();
  });
  const initial = form.pick('initial', state, 'initial', () => asOptions(children));
  return section('inner', [add], row('initial', initial), form.at(state, 'history', history));
}

export function stateForm(form: Form, { state, owner }: Place): JQuery[] {
  const { machine } = form;
  const current = (): string => placeOf(machine, state)?.name ?? '';
  const name = form.name(
    'stateName',
    current,
    (to) => (stateNames(machine).includes(to) ? 'nameTaken' : undefined),
    (to) => renameState(machine, current(), to),
  );
  const own = new Set(scopesIn(state));
  const parents = [{ name: '', state: machine }, ...placesIn(machine).filter((place) => !own.has(place.state))];
  const inside = form.choice(
    'inside',
    () => parents.map((parent): Option => [parent.name, parent.name || t('fsm.topLevel')]),
    () => placeOf(machine, owner)?.name ?? '',
    (to) => form.restructure(() => moveState(machine, state, parents.find((each) => each.name === to)?.state ?? owner)),
  );
  return [
    row('stateName', name),
    row('inside', inside),
    transitionSection(form, 'transitions', state),
    holdSection(form, state),
    actionSection(form, 'enter', state.enter),
    actionSection(form, 'exit', state.exit),
    innerSection(form, state),
    section('description', [], form.text('description', state, 'description')),
  ];
}
