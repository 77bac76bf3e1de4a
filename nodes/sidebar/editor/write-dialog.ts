import type { PathEntry } from '../../kit/api';
import { modal } from '../../kit/editor/modal';
import { NOT_NUMERIC, summaryOf } from '../../kit/editor/path-text';
import { t } from '../../kit/editor/red';
import { askerOf, reasonOf } from '../../kit/editor/server';
import { element, notify, say, textInput, valueOf } from '../../kit/editor/widgets';
import type { SidebarRoutes, WriteRequest, WriteTarget } from '../api';

const ask = askerOf<SidebarRoutes>();

interface WriteOffer {
  connection: string;
  target: WriteTarget;
  entry: PathEntry;
  revision: string;
  /** The present value, or '' where it is not known exactly. */
  shown: string;
  forced: boolean;
}

/** Nothing is written until one of this dialog's buttons is pressed. */
export function confirmWrite({ connection, target, entry, revision, shown, forced }: WriteOffer): void {
  const isList = entry.length > 1 && !NOT_NUMERIC.includes(entry.dataType);
  const input = textInput(shown, t(isList ? 'sidebar.listHint' : 'sidebar.valueHint'));
  const outcome = element('div', 'mcx-hint');
  let underWay = false;
  const action = (name: WriteRequest['action']): { text: string; run(): Promise<boolean> } => ({
    text: t(`sidebar.${name}`),
    async run() {
      // A double click must not write twice.
      if (underWay) return false;
      underWay = true;
      try {
        await ask('write', {
          connection,
          target,
          action: name,
          path: entry.path,
          revision: entry.tag && revision,
          text: valueOf(input),
          shown,
        });
        return true;
      } catch (error) {
        if (dialog.isOpen()) say(outcome, 'bad', reasonOf(error));
        else notify('error', reasonOf(error));
        return (underWay = false);
      }
    },
  });
  const content = element('div').append(
    element('p', '', t('sidebar.confirm', { target: target.name })),
    element('div', 'mcx-heading', entry.path),
    element('div', 'mcx-muted', summaryOf(entry)),
    input,
    isList && shown !== '' && entry.writable ? element('div', 'mcx-muted', t('sidebar.editedOnly')) : [],
    outcome,
  );
  const dialog = modal(content, [
    ...(forced ? [action('release')] : []),
    action('force'),
    ...(entry.writable ? [action('set')] : []),
  ]);
}
