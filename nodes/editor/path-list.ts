import { textValue, type Dialog } from './define';
import { t, type EditedNode } from './red';

function pathsOf(node: EditedNode): string[] {
  return [node.paths].flat().map(textValue).filter(Boolean);
}

export function pathsLabel(node: EditedNode): string | undefined {
  const [first, ...others] = pathsOf(node);
  return first && first.split('/').slice(-2).join('/') + (others.length > 0 ? ` +${others.length}` : '');
}

/** Edits `node.paths` in the dialog's `.mcx-paths` element. */
export function editPathList(node: EditedNode): Dialog {
  const list = $('<ol>').appendTo('.mcx-paths');
  list.editableList({
    removable: true,
    sortable: true,
    height: 200,
    addItem: (row: JQuery, _index: number, { path = '' }: { path?: string }) =>
      $('<input type="text">').attr('placeholder', t('paths.placeholder')).val(path).appendTo(row),
  });
  list.editableList(
    'addItems',
    pathsOf(node).map((path) => ({ path })),
  );
  return {
    save() {
      node.paths = list
        .find('input')
        .toArray()
        .map((input) => input.value.trim())
        .filter(Boolean);
    },
  };
}
