import { MAX_CHECKED_PATHS, type PathCheck, type PathEntry } from '../admin/api';
import { pickPaths } from './path-picker';
import { isBranch, summaryOf } from './path-text';
import { t } from './red';
import { ask, debounced, reasonOf } from './server';
import { chosenConfig, element, iconButton, say, valueOf, type Tone } from './widgets';

export interface PathFieldOptions {
  /** The selects that may hold the connection. The first that has one counts. */
  selects?: string[];
  /** Only one leaf will do. */
  leaf?: boolean;
  /** It is going to be set. */
  written?(): boolean;
  /** Its owner shows the outcome of its own check instead. */
  unchecked?: boolean;
}

interface Check {
  connection: string;
  path: string;
  answer(check: PathCheck | Error): void;
}

export const CONNECTION_SELECT = '#node-input-connection';
let waiting: Check[] = [];

/** A dialog with a hundred paths asks once. */
const sendChecks = debounced(120, async () => {
  const checks = waiting;
  waiting = [];
  for (const connection of new Set(checks.map((check) => check.connection))) {
    const own = checks.filter((check) => check.connection === connection);
    for (let batch = own.splice(0, MAX_CHECKED_PATHS); batch.length > 0; batch = own.splice(0, MAX_CHECKED_PATHS)) {
      const answers = await ask('check', { connection, paths: batch.map(({ path }) => path) }).catch(
        (error: unknown) => new Error(reasonOf(error)),
      );
      batch.forEach((check, index) => check.answer(answers instanceof Error ? answers : (answers[index] as PathCheck)));
    }
  }
});

function verdictOf(check: PathCheck | Error, path: string, options: PathFieldOptions): [Tone, string] {
  if (check instanceof Error) return ['muted', t('paths.noSuggestions', { reason: check.message })];
  if (path === '' || path.includes('${')) return ['muted', path === '' ? '' : t('paths.environment')];
  if ('problem' in check) return ['bad', check.problem];
  if ('count' in check)
    return options.leaf ? ['bad', t('paths.notLeaf')] : ['muted', t('paths.count', { count: check.count })];
  return options.written?.() && !check.leaf.writable
    ? ['bad', t('paths.notWritable')]
    : ['muted', summaryOf(check.leaf)];
}

function suggestionOf(entry: PathEntry): { value: string; label: JQuery } {
  const value = isBranch(entry) ? `${entry.path}/` : entry.path;
  return {
    value,
    label: element('div', 'mcx-suggestion')
      .attr('title', value)
      .append(element('div', '', value), element('div', 'mcx-muted', summaryOf(entry))),
  };
}

/** Gives an input completion, a browse button, and a line that tells what its path is. Returns the whole field. */
export function pathField(input: JQuery, options: PathFieldOptions = {}): JQuery {
  const selects = options.selects ?? [CONNECTION_SELECT];
  const connection = (): string => selects.map(chosenConfig).find(Boolean) ?? '';
  const hint = element('div', 'mcx-hint');
  const field = element('div', 'mcx-path').insertBefore(input);
  const browse = iconButton('sitemap', t('paths.browse'), () =>
    pickPaths(connection(), false, ([path = '']) => input.val(path).trigger('change')),
  );
  field.append(
    element('div', 'mcx-bar').append(input.attr({ spellcheck: 'false', autocomplete: 'off' }), browse),
    hint,
  );

  const check = (): void => {
    const path = valueOf(input).trim();
    const answer = (result: PathCheck | Error): void => {
      if (path !== valueOf(input).trim()) return;
      const [tone, text] = verdictOf(result, path, options);
      say(hint, tone, text);
      input.toggleClass('mcx-unknown', tone === 'bad');
    };
    if (options.unchecked) return;
    if (connection() === '') answer(new Error(t('paths.noConnection')));
    else if (waiting.push({ connection: connection(), path, answer })) sendChecks();
  };

  input.autoComplete({
    search(text: string, done: (suggestions: object[]) => void) {
      // Tab takes the first suggestion, which must not replace a pattern or an element range.
      const wanted =
        connection() !== '' && !/[*[]|\$\{/.test(text)
          ? ask('complete', { connection: connection(), text })
          : Promise.resolve([]);
      const show = (entries: PathEntry[]): void => done(input.is(':focus') ? entries.map(suggestionOf) : []);
      wanted.then(show, () => show([]));
    },
  });
  // The widget fills the input on Enter and Tab without a change event.
  input.on('keydown', ({ key }) => {
    if (key === 'Enter' || key === 'Tab') window.setTimeout(() => input.trigger('change'));
  });
  input.on('input change', check).on('change', () => {
    if (valueOf(input).endsWith('/') && input.is(':focus')) input.trigger($.Event('keyup', { keyCode: 191 }));
  });
  $([...selects, '#node-input-action'].join()).on('change', check);
  check();
  return field;
}
