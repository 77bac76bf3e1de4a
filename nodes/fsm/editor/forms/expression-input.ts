import { element, valueOf } from '../../../kit/editor/widgets';
import { completionsOf } from '../model/expression-names';

const MAX_OPTIONS = 8;

/** A field that wraps, and completes the word at the caret. Node-RED's own completion replaces the whole text. */
export function expressionInput(
  label: string,
  value: string,
  names: readonly string[],
  changed: (text: string) => void,
): JQuery {
  const input = element('textarea').attr({ rows: 2, spellcheck: 'false', 'aria-label': label }).val(value);
  const area = input[0] as HTMLTextAreaElement;
  const menu = element('div', 'mcx-completions').attr('role', 'listbox');
  let [word, options, active] = ['', [] as string[], 0];

  function show(shown: string[], index = 0): void {
    [options, active] = [shown, index];
    const items = options.map((option, each) =>
      element('div', '', option)
        .attr({ role: 'option', 'aria-selected': String(each === active) })
        .on('mousedown', (event) => {
          event.preventDefault();
          accept(option);
        }),
    );
    menu.empty().append(items);
  }

  function accept(option: string): void {
    area.setRangeText(option, area.selectionStart - word.length, area.selectionStart, 'end');
    show([]);
  }

  function store(): void {
    const text = valueOf(input).trim();
    if (text !== value) changed((value = text));
  }

  input.on('input', () => {
    const found = completionsOf(area.value.slice(0, area.selectionStart), names);
    word = found.word;
    show(found.options.slice(0, MAX_OPTIONS));
  });
  input.on('keydown', (event) => {
    const { key, shiftKey, ctrlKey, metaKey } = event;
    const option = shiftKey || ctrlKey || metaKey ? undefined : options[active];
    const step = key === 'ArrowDown' ? 1 : key === 'ArrowUp' ? options.length - 1 : undefined;
    if (option && step !== undefined) show(options, (active + step) % options.length);
    else if (option && (key === 'Enter' || key === 'Tab')) accept(option);
    else if (option && key === 'Escape') show([]);
    else if (key === 'Enter' && !ctrlKey && !metaKey) store();
    else {
      show([]);
      return;
    }
    event.preventDefault();
    event.stopPropagation();
  });
  input.on('blur change click', () => show([])).on('blur change', store);
  return element('div', 'mcx-expression').append(input, menu);
}
