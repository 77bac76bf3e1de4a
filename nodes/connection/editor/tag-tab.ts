import { readTags } from '../../../src/protocol/tags';
import { isList } from '../../../src/support/collections';
import { describe } from '../../../src/support/text';
import { heightLeftFor, type Dialog } from '../../kit/editor/define';
import { RED, t, type EditedNode, type Property } from '../../kit/editor/red';
import { isVariable, judgeRows, rowsOf } from './tag-rows';
import { TagTable } from './tag-table';

export const tagsProperty: Property = {
  value: [],
  validate(tags) {
    const { problems } = isList(tags) ? judgeRows(rowsOf(tags)) : readTags(isVariable(tags) ? [] : tags);
    return problems[0]?.message ?? true;
  },
};

/** The table is made when its tab is first shown, and `node.tags` is left alone unless it was edited. */
export function editTags(node: EditedNode): Dialog {
  const [settings, pane] = [$('#mcx-connection-settings'), $('#mcx-connection-tags')];
  const rows = rowsOf(node.tags);
  const whenEmpty =
    node.tags && !isList(node.tags) ? t('tags.notList', { value: describe(node.tags) }) : t('tags.none');
  let table: TagTable | undefined;
  const fit = (): void => void table?.grid.body.outerHeight(heightLeftFor(table.grid.body));
  const tabs = RED.tabs.create({
    element: $('#mcx-connection-tabs'),
    scrollable: false,
    onchange({ id }) {
      settings.toggle(id === 'mcx-settings');
      pane.toggle(id === 'mcx-tags');
      if (id !== 'mcx-tags') return;
      table ??= new TagTable(pane, node.id, rows, whenEmpty);
      fit();
    },
  });
  tabs.addTab({ id: 'mcx-settings', label: t('tags.settingsTab') });
  tabs.addTab({ id: 'mcx-tags', label: t('tags.tab') });
  return {
    save() {
      if (table?.edited) node.tags = table.filled();
    },
    resize() {
      tabs.resize();
      if (pane.is(':visible')) fit();
    },
  };
}
