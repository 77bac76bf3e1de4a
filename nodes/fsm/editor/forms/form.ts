import { typedText, typedValue, type JsonObject } from '../../../kit/editor/json-patch';
import { t } from '../../../kit/editor/red';
import { element, iconButton, say, textButton, textInput, valueOf } from '../../../kit/editor/widgets';
import { nearest, type Fault, type Faults } from '../model/faults';
import type { Machine } from '../model/long-form';
import { placesIn, valueNames, type Part } from '../model/parts';
import { textOf } from '../model/picture';
import { expressionInput } from './expression-input';

export type Option = readonly [value: string, label: string, disabled?: boolean];

export interface FormHost {
  readonly machine: Machine;
  readonly faults: Faults;
  /** Stores the machine, and leaves the form's fields where they are. */
  commit(): void;
  /** Draws the form of `part`. `focus` is the catalogue's key for the label of the field to go to. */
  select(part: Part, focus?: string): void;
}

export const asOptions = (names: readonly string[]): Option[] => names.map((name) => [name, name]);
export const optional = (text: string): unknown => text || undefined;
export const numberOrText = (text: string): unknown => (/^\d+(\.\d+)?$/.test(text) ? Number(text) : text);

/** The reader's advice is in JSON, which a form does not show. */
export const wordingOf = ({ message }: Fault): string => message.replace(/Write the signal as .*/, t('fsm.giveSafe'));
export const toneOf = (faults: readonly Fault[]): 'bad' | 'warning' =>
  faults.some(({ severity }) => severity === 'error') ? 'bad' : 'warning';

/**
 * The fields of one part. Typing takes effect as the user leaves a field, and drawing the form again at that moment
 * would take away what was clicked, so only buttons and selects do that. Labels are keys under `fsm.` in the catalogue.
 */
export class Form {
  readonly machine: Machine;
  readonly faultSlot = element('div', 'mcx-fault');
  private readonly followers: (() => unknown)[] = [];
  private readonly anchors: { holder: object; key?: () => string; slot: JQuery }[] = [];

  constructor(
    readonly host: FormHost,
    readonly part: Part,
  ) {
    this.machine = host.machine;
  }

  /** `show` runs after every edit. */
  follow(show: () => unknown): void {
    this.followers.push(show);
  }

  refresh(): void {
    for (const show of this.followers) show();
    const { faults } = this.host;
    const slots = this.anchors.map(
      ({ holder, key, slot }) => [faults.pathOf(holder, ...(key ? [key()] : [])), slot.empty()] as const,
    );
    this.faultSlot.empty();
    for (const fault of faults.of(this.part))
      (nearest(fault.path, slots) ?? this.faultSlot).append(say(element('div'), toneOf([fault]), wordingOf(fault)));
  }

  /** An edit that changes which fields there are. */
  restructure(edit: () => unknown, focus?: string): void {
    edit();
    this.host.commit();
    this.host.select(this.part, focus);
  }

  /** `content`, with the faults of `holder[key]` under it. */
  at(holder: object, key: string | (() => string) | undefined, ...content: JQuery[]): JQuery {
    const slot = element('div', 'mcx-fault').attr('role', 'status');
    this.anchors.push({ holder, key: typeof key === 'string' ? () => key : key, slot });
    return element('div', 'mcx-entry').append(...content, slot);
  }

  input(label: string, value: string, store: (text: string) => unknown, hint = label): JQuery {
    const input = textInput(value, t(`fsm.${hint}`), (text) => {
      store(text);
      this.host.commit();
    });
    return input.attr('aria-label', t(`fsm.${label}`));
  }

  text(label: string, holder: JsonObject, key: string, parse = optional, hint = label): JQuery {
    const input = this.input(label, textOf(holder[key]), (text) => (holder[key] = parse(text)), hint);
    return this.at(holder, key, input);
  }

  /** For a value of any type. An empty field gives `blank`. */
  value(label: string, holder: JsonObject, key: () => string, blank?: unknown): JQuery {
    const store = (text: string): unknown => (holder[key()] = text === '' ? blank : typedValue(text));
    return this.input(label, holder[key()] === blank ? '' : typedText(holder[key()]), store);
  }

  /** `objection` gives the catalogue's key for a name that will not do. It stays in the field, to be mended. */
  name(
    label: string,
    current: () => string,
    objection: (name: string) => string | undefined,
    rename: (to: string) => void,
  ): JQuery {
    const slot = element('div', 'mcx-fault').attr('role', 'status');
    const input = this.input(label, current(), (name) => {
      slot.empty();
      if (name === current()) return;
      const refusal = name === '' || name === '__proto__' ? 'nameTaken' : objection(name);
      if (refusal)
        slot.append(say(element('div'), 'bad', `${t(`fsm.${refusal}`)} ${t('fsm.kept', { name: current() })}`));
      else rename(name);
    });
    return element('div', 'mcx-entry').append(input, slot);
  }

  expression(label: string, holder: JsonObject, key: string, parse = optional): JQuery {
    const field = expressionInput(t(`fsm.${label}`), textOf(holder[key]), valueNames(this.machine), (text) => {
      holder[key] = parse(text);
      this.host.commit();
    });
    return this.at(holder, key, field);
  }

  /** A value that is none of the options is kept as one more. */
  choice(label: string, options: () => Option[], value: () => string, chosen: (value: string) => unknown): JQuery {
    const select = element('select').attr('aria-label', t(`fsm.${label}`));
    this.follow(() => {
      const [listed, now] = [options(), value()];
      const all = listed.some(([each]) => each === now) ? listed : [[now, now || t('fsm.choose')] as Option, ...listed];
      const items = all.map(([each, text, off = false]) => element('option', '', text).val(each).prop('disabled', off));
      select.empty().append(items).val(now);
    });
    return select.on('change', () => chosen(valueOf(select)));
  }

  pick(label: string, holder: JsonObject, key: string, options: () => Option[], parse = optional): JQuery {
    const store = (value: string): void => {
      holder[key] = parse(value);
      this.host.commit();
    };
    return this.at(
      holder,
      key,
      this.choice(label, options, () => textOf(holder[key]), store),
    );
  }

  /** All states, after an option `none` for no state. */
  states(none?: string): Option[] {
    const states = placesIn(this.machine).map(({ name }): Option => [name, name]);
    return none ? [['', t(`fsm.${none}`)], ...states] : states;
  }

  addButton(label: string, add: () => unknown, focus: string): JQuery {
    return addButton(label, () => this.restructure(add, focus));
  }

  removeButton(remove: () => unknown): JQuery {
    return iconButton('times', t('fsm.remove'), () => this.restructure(remove));
  }
}

export function addButton(label: string, click: () => void): JQuery {
  const title = t('fsm.add', { what: t(`fsm.${label}`) });
  return textButton('plus', t(`fsm.${label}`), click).attr({ title, 'aria-label': title });
}

export const line = (...cells: JQuery[]): JQuery => element('div', 'mcx-cells').append(cells);

export function row(label: string, field: JQuery): JQuery {
  return element('label', 'mcx-row').append(element('span', '', t(`fsm.${label}`)), field);
}

export function section(title: string, buttons: JQuery[], ...content: JQuery[]): JQuery {
  const head = element('div', 'mcx-bar').append(element('span', 'mcx-heading mcx-grow', t(`fsm.${title}`)), buttons);
  return element('section')
    .attr('aria-label', t(`fsm.${title}`))
    .append(head, content);
}
