import { t } from '../../kit/editor/red';
import { element, iconButton } from '../../kit/editor/widgets';
import { Form, type FormHost, type Option } from './forms/form';
import { machineForm } from './forms/machine-form';
import { stateForm } from './forms/state-form';
import { transitionForm } from './forms/transition-form';
import { placeOf, placesIn, transitionOf, type Part } from './model/parts';

/** The form of the selected part, under a list that reaches every state, drawn or not. */
export class SidePanel {
  private readonly head = element('div', 'mcx-bar mcx-side-head');
  private readonly body = element('div', 'mcx-side-body');
  readonly root = element('div', 'mcx-side').append(this.head, this.body);
  private form: Form | undefined;

  constructor(private readonly host: FormHost & { remove(part: Part): void }) {}

  refresh(): void {
    this.form?.refresh();
  }

  /** The focus goes to the last field labelled `focus`, as `label` or `section/label`, or else stays where it was. */
  show(part: Part, focus?: string): void {
    const { machine } = this.host;
    const focused = this.root.find(':focus');
    const label = focused.attr('aria-label');
    const index = this.labelled(this.root, label).index(focused);
    const scrolled = this.form?.part === part ? (this.body.scrollTop() ?? 0) : 0;

    const form = (this.form = new Form(this.host, part));
    const [place, transition] = [placeOf(machine, part), transitionOf(machine, part)];
    const fields = transition ? transitionForm(form, transition) : place ? stateForm(form, place) : machineForm(form);
    this.head.empty().append(this.chooser(form, transition !== undefined));
    const outer = transition?.owner ?? place?.owner;
    if (outer)
      this.head.append(
        iconButton('level-up', t('fsm.back'), () => this.host.select(outer)),
        iconButton('trash', t('fsm.delete'), () => this.host.remove(part)),
      );
    this.body.empty().append(form.faultSlot, fields);
    form.refresh();
    this.body.scrollTop(scrolled);

    if (focus) {
      const [name, title] = focus
        .split('/')
        .reverse()
        .map((key) => t(`fsm.${key}`));
      this.labelled(title ? this.labelled(this.root, title) : this.root, name)
        .last()
        .trigger('focus')
        .trigger('select');
    } else if (focused.length > 0) {
      const twins = this.labelled(this.root, label);
      (twins[index] ?? twins.last()[0] ?? this.head.children()[0])?.focus();
    }
  }

  private labelled(within: JQuery, label: string | undefined): JQuery {
    return within.find('[aria-label]').filter((_index, each) => each.getAttribute('aria-label') === label);
  }

  private chooser(form: Form, isTransition: boolean): JQuery {
    const { machine, part } = form;
    const options = (): Option[] => [
      ['machine', t('fsm.machine')],
      ...placesIn(machine).map(({ name }): Option => [`state ${name}`, name]),
      ...(isTransition ? [['transition', t('fsm.transition')] as const] : []),
    ];
    const value = (): string => {
      const place = placeOf(machine, part);
      return place ? `state ${place.name}` : isTransition ? 'transition' : 'machine';
    };
    return form.choice('editing', options, value, (chosen) =>
      this.host.select(placesIn(machine).find(({ name }) => `state ${name}` === chosen)?.state ?? machine),
    );
  }
}
