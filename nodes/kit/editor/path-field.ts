import { MAX_CHECKED_PATHS, type PathCheck } from '../api';
import { completePaths } from './path-completion';
import { pickPaths } from './path-picker';
import { summaryOf } from './path-text';
import { t } from './red';
import { askTree, debounced, reasonOf } from './server';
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
  /** A tag will not do. */
  pathsOnly?: boolean;
}

interface Check {
  connection: string;
  path: string;
  answer(check: PathCheck | Error): void;
}

export const CONNECTION_SELECT = '#node-input-connection';
const ACTION_SELECT = '#node-input-action';
let waiting: Check[] = [];

/** A dialog with a hundred paths asks once. */
const sendChecks = debounced(120, async () => {
  const checks = waiting;
  waiting = [];
  for (const connection of new Set(checks.map((check) => check.connection))) {
    const own = checks.filter((check) => check.connection === connection);
    for (let batch = own.splice(0, MAX_CHECKED_PATHS); batch.length > 0; batch = own.splice(0, MAX_CHECKED_PATHS)) {
      const answers = await askTree('check', { connection, paths: batch.map(({ path }) => path) }).catch(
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
  if (options.pathsOnly && check.leaf.tag) return ['bad', t('paths.noTag', { path: check.leaf.tag.path })];
  if (options.written && check.leaf.tag?.bit !== undefined) return ['bad', t('paths.bitNotWritable')];
  return options.written?.() && !check.leaf.writable
    ? ['bad', t('paths.notWritable')]
    : ['muted', summaryOf(check.leaf)];
}

/** Gives an input completion, a browse button, and a line that tells what its path is. Returns the whole field. */
export function pathField(input: JQuery, options: PathFieldOptions = {}): JQuery {
  const selects = options.selects ?? [CONNECTION_SELECT];
  const connection = (): string => selects.map(chosenConfig).find(Boolean) ?? '';
  const hint = element('div', 'mcx-hint');
  const field = element('div', 'mcx-path').insertBefore(input);
  const browse = iconButton('sitemap', t('paths.browse'), () =>
    pickPaths(connection(), false, ([path = '']) => input.val(path).trigger('change'), options.pathsOnly),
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

  completePaths(input, connection, options.pathsOnly);
  input.on('input change', check);
  for (const select of [...selects, ACTION_SELECT]) $(select).on('change', check);
  check();
  return field;
}
