import { chooseTextFile } from '../../kit/editor/files';
import { modal } from '../../kit/editor/modal';
import { t } from '../../kit/editor/red';
import { element, notify, say, textButton, valueOf } from '../../kit/editor/widgets';
import { parseTagCsv } from './tag-csv';
import { mergeRows, type TagRow } from './tag-rows';

/** `take` gets the whole new table, and says whether it took it. */
export function askForTags(present: readonly TagRow[], take: (rows: TagRow[]) => boolean): void {
  const area = element('textarea').attr({ rows: 8, wrap: 'off', spellcheck: 'false', 'aria-label': t('paths.import') });
  const problem = element('div', 'mcx-hint');
  const onto = (kept: readonly TagRow[]) => (): boolean => {
    const table = parseTagCsv(valueOf(area));
    if ('fault' in table) {
      say(problem, 'bad', t(`tags.${table.fault}`, { line: table.line, value: table.value }));
      return false;
    }
    if (table.ignored.length > 0) notify('warning', t('tags.ignored', { columns: table.ignored.join(', ') }));
    return take(mergeRows(kept, table.rows, table.columns));
  };
  const open = textButton('folder-open-o', t('files.open'), () => chooseTextFile((text) => area.val(text)));
  const help = present.length > 0 ? `${t('tags.importHelp')} ${t('tags.mergeHelp')}` : t('tags.importHelp');
  modal(element('div').append(element('p', '', help), area, problem, open), [
    ...(present.length > 0 ? [{ text: t('tags.replace'), run: onto([]) }] : []),
    { text: t(present.length > 0 ? 'tags.merge' : 'paths.import'), run: onto(present) },
  ]);
}
