import { t } from '../../../kit/editor/red';
import { element } from '../../../kit/editor/widgets';
import type { Scope } from '../model/long-form';
import { placeOf, placesIn, transitionOf, transitionsFrom, type Transition, type Trigger } from '../model/parts';
import { labelOf, textOf } from '../model/picture';
import { addTransition, canMove, moveTransition, removeTransition, renameEvent } from '../model/transition-edits';
import { actionSection, earlierButton, timeoutRows } from './actions';
import { addButton, line, numberOrText, optional, row, section, toneOf, type Form, type Option } from './form';

const TRIGGERS = ['event', 'when', 'after'] as const;
export const FIRST_FIELD = { event: 'eventName', when: 'condition', after: 'time' };

export function transitionForm(form: Form, transition: Transition): JQuery[] {
  const { machine } = form;
  const { owner, trigger, branch } = transition;
  const now = (): Transition => transitionOf(machine, branch) ?? transition;
  const move = (to: Scope, by: Trigger): void => form.restructure(() => moveTransition(machine, now(), to, by));
  const sources = [{ name: '', state: machine }, ...placesIn(machine)];
  const from = form.choice(
    'from',
    () =>
      sources.map(({ name, state }): Option => [
        name,
        name || t('fsm.anyState'),
        !canMove(machine, now(), state, trigger),
      ]),
    () => placeOf(machine, owner)?.name ?? '',
    (chosen) => move(sources.find(({ name }) => name === chosen)?.state ?? owner, trigger),
  );
  const triggers = form.choice(
    'trigger',
    () => TRIGGERS.map((each): Option => [each, t(`fsm.triggers.${each}`), !canMove(machine, now(), owner, each)]),
    () => trigger,
    (chosen) => move(owner, chosen as Trigger),
  );
  const event = (): JQuery =>
    form.name(
      'eventName',
      () => now().event,
      () => undefined,
      (to) => renameEvent(now(), to),
    );
  const wide = (label: string, key: string, parse = optional): JQuery =>
    row(label, form.expression(label, branch, key, parse)).addClass('mcx-stacked');
  const fields = {
    event: () => [row('eventName', event()), wide('guard', 'if')],
    when: () => [wide('condition', 'if', String)],
    after: () => [row('time', form.text('time', branch, 'time', numberOrText, 'timeHint'))],
  };
  return [
    row('from', from),
    row('trigger', triggers),
    ...fields[trigger](),
    row(
      'to',
      form.pick('to', branch, 'to', () => form.states('stay')),
    ),
    actionSection(form, 'do', branch.do),
    ...(trigger === 'event' ? [section('waiting', [], wide('until', 'until'), ...timeoutRows(form, branch))] : []),
  ];
}

/** The transitions that leave a state, or any state, in the order in which they are tried. */
export function transitionSection(form: Form, title: string, owner: Scope): JQuery {
  const { host } = form;
  const lines = transitionsFrom(owner).map((transition) => {
    const { branch, rivals } = transition;
    const link = element('button', 'mcx-link-button').attr('type', 'button');
    link.on('click', () => host.select(branch, FIRST_FIELD[transition.trigger]));
    form.follow(() => {
      const text = `${labelOf(transition)} → ${textOf(branch.to) || t('fsm.stay')}`;
      const faults = host.faults.of(branch);
      link.text(text).attr({ title: text, 'data-tone': faults.length > 0 ? toneOf(faults) : null });
    });
    return line(
      link,
      ...earlierButton(form, rivals, branch),
      form.removeButton(() => removeTransition(transition)),
    );
  });
  const possible = TRIGGERS.filter((trigger) => trigger !== 'after' || (owner !== form.machine && !owner.after));
  const buttons = possible.map((trigger) =>
    addButton(`new.${trigger}`, () => {
      const branch = addTransition(owner, trigger);
      host.commit();
      host.select(branch, FIRST_FIELD[trigger]);
    }),
  );
  return section(title, buttons, ...lines);
}
