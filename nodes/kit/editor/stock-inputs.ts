import type { EditedNode, Property } from './red';
import { element } from './widgets';

/** Node-RED saves whatever an input shows. These see to it that a value which it cannot show is not lost by that. */

function showFlag(box: JQuery, saved: unknown): void {
  box.prop('checked', saved === true || saved === 'true');
  if (typeof saved === 'boolean' || saved === 'true' || saved === 'false') return;
  const note = element('span', 'mcx-muted', ` ${typeof saved === 'string' ? saved : JSON.stringify(saved)}`);
  box.prop('indeterminate', true).parent().append(note);
  box.one('click', () => note.remove());
}

function showChoice(select: JQuery, saved: string): void {
  if (select.val(saved).prop('selectedIndex') < 0) select.append(element('option', '', saved).val(saved)).val(saved);
}

/** Shows the default for a property that a flow leaves out, and a value such as `${NAME}` as it is. */
export function showSavedValues(node: EditedNode, properties: Record<string, Property>, prefix: string): void {
  for (const [name, { value: fallback, type }] of Object.entries(properties)) {
    const input = $(`#${prefix}${name}`);
    const saved = node[name] ?? fallback;
    if (typeof fallback === 'boolean') showFlag(input, saved === '' ? fallback : saved);
    else if (input.is('select') && !type && typeof saved === 'string') showChoice(input, saved);
  }
}

/** Node-RED leaves a property alone when it finds no input for it. */
export function keepUnclickedFlags(): void {
  $('.mcx-form input[type=checkbox]:indeterminate').removeAttr('id');
}
