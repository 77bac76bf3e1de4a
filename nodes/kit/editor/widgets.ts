import { RED } from './red';

/** Small pieces that all dialogs share. Text always goes in as text. */

export function element(tag: string, className = '', text = ''): JQuery {
  return $(document.createElement(tag)).addClass(className).text(text);
}

export function icon(name: string): JQuery {
  return element('i', `fa fa-${name}`);
}

export function iconButton(name: string, title: string, click: () => void): JQuery {
  return element('button', 'red-ui-button red-ui-button-small')
    .attr({ type: 'button', title, 'aria-label': title })
    .append(icon(name))
    .on('click', (event) => {
      event.stopPropagation();
      click();
    });
}

export function textButton(name: string, text: string, click: () => void): JQuery {
  return iconButton(name, text, click).append(' ', element('span', '', text));
}

export function textInput(value: string, placeholder: string, changed?: (value: string) => void): JQuery {
  const input = element('input')
    .attr({ type: 'text', placeholder, 'aria-label': placeholder, spellcheck: 'false', autocomplete: 'off' })
    .val(value);
  return input.on('change', () => changed?.(valueOf(input).trim()));
}

/** A value that is none of the options is kept as one more, so that showing a dialog changes nothing. */
export function selectInput(
  options: readonly (readonly [value: string, label: string])[],
  value: string,
  changed?: (value: string) => void,
): JQuery {
  const all = options.some(([each]) => each === value) ? options : [...options, [value, value] as const];
  const select = element('select').append(all.map(([each, label]) => element('option', '', label).val(each)));
  return select.val(value).on('change', () => changed?.(valueOf(select)));
}

export function checkInput(label: string, checked: boolean, changed: (checked: boolean) => void): JQuery {
  const box = element('input').attr('type', 'checkbox').prop('checked', checked);
  box.on('change', () => changed(box.is(':checked')));
  return element('label', 'mcx-check').append(box, element('span', '', label));
}

export function valueOf(input: JQuery): string {
  const value = input.val();
  return typeof value === 'string' ? value : '';
}

/** The id in a config node's select, or '' for none. */
export function chosenConfig(select: string | JQuery): string {
  const id = valueOf(typeof select === 'string' ? $(select) : select);
  return id === '_ADD_' ? '' : id;
}

export type Tone = 'muted' | 'good' | 'warning' | 'bad';

export function say(line: JQuery, tone: Tone, text: string): JQuery {
  return line
    .removeClass('mcx-muted mcx-good mcx-warning mcx-bad')
    .addClass(`mcx-${tone}`)
    .text(text)
    .attr('title', text);
}

export function notify(type: 'success' | 'warning' | 'error', text: string): void {
  RED.notify(element('span', '', text), { type });
}
