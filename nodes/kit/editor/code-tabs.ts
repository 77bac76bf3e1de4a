import { Code, tabbed } from './code';
import { heightLeftFor, jsonText, type Dialog } from './define';
import { t, type EditedNode } from './red';
import { element } from './widgets';

/** Several text properties of a node in one code editor, a tab each. The catalogue has `group.name` and `group.nameTip`. */
export function editCodeTabs(
  area: JQuery,
  node: EditedNode,
  group: string,
  names: readonly string[],
  language: 'json' | 'nrjavascript',
): Required<Dialog> {
  const edited = new Map<string, string>();
  const [strip, tip, pane] = [element('div'), element('div', 'mcx-message mcx-muted'), element('div', 'mcx-panes')];
  area.append(strip, tip, pane);
  let shown = '';
  const code: Code = new Code(pane, language, '', () => edited.set(shown, code.text));
  const tabs = tabbed(
    strip,
    names.map((id) => ({ id, label: t(`${group}.${id}`) })),
    (name) => {
      shown = name;
      code.text = edited.get(name) ?? jsonText(node[name]);
      tip.text(t(`${group}.${name}Tip`));
    },
  );
  return {
    save() {
      for (const [name, text] of edited) node[name] = text;
    },
    resize() {
      area.height(heightLeftFor(area));
      tabs.resize();
      code.resize();
    },
    close: () => code.destroy(),
  };
}
