import type { PathEntry } from '../api';
import { isBranch, summaryOf } from './path-text';
import { askTree } from './server';
import { element, valueOf } from './widgets';

/** A suggestion must not replace a pattern, an element range or an environment variable. */
const NOT_A_PLAIN_PATH = /[*[]|\$\{/;
const SLASH_KEY_CODE = 191;

function suggestionOf(entry: PathEntry): { value: string; label: JQuery } {
  const value = isBranch(entry) ? `${entry.path}/` : entry.path;
  return {
    value,
    label: element('div', 'mcx-suggestion')
      .attr('title', value)
      .append(element('div', '', value), element('div', 'mcx-muted', summaryOf(entry))),
  };
}

/** Node-RED's completion menu, kept from replacing a path unless the user asks for that. */
export function completePaths(input: JQuery, connection: () => string, pathsOnly = false): void {
  /** The widget searches on any key, even the Shift of a Shift+Tab that only passes through. */
  let wanted = false;
  let menuText: string | undefined;
  let searches = 0;

  function search(text: string, done: (suggestions: object[]) => void): void {
    const turn = ++searches;
    const show = (entries: PathEntry[]): void => {
      if (turn !== searches) return;
      menuText = text;
      done(input.is(':focus') ? entries.map(suggestionOf) : []);
    };
    if (!wanted || connection() === '' || NOT_A_PLAIN_PATH.test(text)) show([]);
    else askTree('complete', { connection: connection(), text, pathsOnly }).then(show, () => show([]));
  }

  function closeMenu(): void {
    searches++;
    // The widget has no method for this.
    if (input.autoComplete('instance')) input.autoComplete('destroy').autoComplete({ search });
  }

  // This comes before the widget's own handler, which takes the first suggestion on any Enter or Tab.
  input.on('keydown', ({ key, shiftKey, ctrlKey, altKey, metaKey }) => {
    if (key === 'ArrowDown') wanted = true;
    if (key !== 'Enter' && key !== 'Tab') return;
    if (shiftKey || ctrlKey || altKey || metaKey || menuText !== valueOf(input)) closeMenu();
    // The widget fills the input without a change event.
    else window.setTimeout(() => input.trigger('change'));
  });
  input.on('input blur', ({ type }) => void (wanted = type === 'input'));
  input.on('change', () => {
    if (!valueOf(input).endsWith('/') || !input.is(':focus')) return;
    wanted = true;
    input.trigger($.Event('keyup', { keyCode: SLASH_KEY_CODE }));
  });
  // Made on first use, since a list may have thousands of inputs.
  input.one('focus', () => input.autoComplete({ search }));
}
