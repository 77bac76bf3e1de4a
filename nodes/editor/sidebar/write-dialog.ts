import type { LiveValue, PathEntry, Routes } from '../../admin/api';
import { summaryOf } from '../path-text';
import { t } from '../red';
import { ask, reasonOf } from '../server';
import { element, modal, say, textInput, valueOf } from '../widgets';

/** Nothing is written until one of this dialog's buttons is pressed. */
export function confirmWrite(
  connection: { id: string; label: string },
  entry: PathEntry,
  live: LiveValue | undefined,
): void {
  const input = textInput(
    live?.complete ? live.text : '',
    t(entry.length > 1 && entry.dataType !== 'STRING' ? 'sidebar.listHint' : 'sidebar.valueHint'),
  );
  const outcome = element('div', 'mcx-hint');
  let underWay = false;
  const action = (name: Routes['write']['in']['action']): { text: string; run(): Promise<boolean> } => ({
    text: t(`sidebar.${name}`),
    async run() {
      // A double click must not write twice.
      if (underWay) return false;
      underWay = true;
      try {
        await ask('write', { connection: connection.id, action: name, path: entry.path, text: valueOf(input) });
        return true;
      } catch (error) {
        say(outcome, 'bad', reasonOf(error));
        return (underWay = false);
      }
    },
  });
  const content = element('div').append(
    element('p', '', t('sidebar.confirm', { connection: connection.label })),
    element('div', 'mcx-heading', entry.path),
    element('div', 'mcx-muted', summaryOf(entry)),
    input,
    outcome,
  );
  modal(content, [
    ...(live?.forced ? [action('release')] : []),
    action('force'),
    ...(entry.writable ? [action('set')] : []),
  ]);
}
