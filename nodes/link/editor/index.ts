import { readRules } from '../../../src/links/rules';
import { listDiagnostics, validity } from '../../kit/editor/code';
import {
  connectionProperty,
  defineFlowNode,
  jsonText,
  numberProperty,
  showWhen,
  textValue,
  type Dialog,
} from '../../kit/editor/define';
import { chooseTextFile, download } from '../../kit/editor/files';
import { JsonViews } from '../../kit/editor/json-views';
import { CONNECTION_SELECT } from '../../kit/editor/path-field';
import { t, type EditedNode } from '../../kit/editor/red';
import { askerOf, debounced, reasonOf, treeNameOf } from '../../kit/editor/server';
import { chosenConfig, element, say, textButton, valueOf } from '../../kit/editor/widgets';
import { DESTINATION_SELECT, drawTables, showChecks } from './tables';
import type { LinkRoutes } from '../api';

const ask = askerOf<LinkRoutes>();
const NO_RULES = '{\n  "Version": "1.0.0",\n  "Groups": [{ "Name": "Group 1", "Links": [] }]\n}\n';

function open(node: EditedNode): Dialog {
  const [area, faults] = [$('.mcx-link-editor'), $('.mcx-faults')];
  const check = debounced(250, async (isLatest) => {
    try {
      let noTree: string | undefined;
      const [connection = '', destination = ''] = await Promise.all(
        [CONNECTION_SELECT, DESTINATION_SELECT].map((select) => treeNameOf(chosenConfig(select))),
      ).catch((error: unknown): string[] => {
        noTree = reasonOf(error);
        return [];
      });
      const { diagnostics, checks, unavailable } = await ask('rules', {
        connection,
        destination,
        text: views.text,
        mode: valueOf($('#node-input-mode')),
      });
      if (!isLatest() || views.closed) return;
      const refused = checks.filter(({ outcome }) => outcome === 'refused').length;
      views.code.mark(diagnostics);
      showChecks(checks);
      listDiagnostics(faults, diagnostics, t('link.allFit'));
      if (diagnostics.length > 0) return;
      if (unavailable !== undefined)
        say(faults.children(), 'muted', t('link.unchecked', { reason: noTree ?? unavailable }));
      else if (refused > 0) say(faults.children(), 'bad', t('link.refused', { count: refused }));
    } catch (error) {
      faults.empty().append(say(element('div'), 'muted', reasonOf(error)));
    }
  });
  const initial = jsonText(node.rules) || NO_RULES;
  const views: JsonViews = new JsonViews(area, {
    text: initial,
    changed: check,
    drawTables(...drawing) {
      check();
      return drawTables(...drawing);
    },
  });
  $('.mcx-link-files').append(
    textButton('upload', t('link.import'), () =>
      chooseTextFile((text) => views.replace(text, [NO_RULES], t('link.replace'))),
    ),
    textButton('download', t('link.export'), () => download('linking.json', views.text)),
  );
  $(`${CONNECTION_SELECT}, ${DESTINATION_SELECT}, #node-input-mode`).on('change', check);
  showWhen($('#node-input-file'), '.mcx-inline-rules', (file) => file.trim() === '');
  check();

  return views.asDialog(area, () => {
    const hasNoRules = valueOf($('#node-input-file')).trim() === '' && !node.rules;
    if (views.text !== initial || hasNoRules) node.rules = views.text;
  });
}

defineFlowNode('link', {
  properties: {
    connection: connectionProperty,
    destination: { ...connectionProperty, required: false },
    rules: {
      value: NO_RULES,
      validate(text) {
        return textValue(this.file).trim() !== '' || validity(readRules(jsonText(text)).diagnostics);
      },
    },
    file: { value: '' },
    mode: { value: '' },
    divider: numberProperty(10, 1),
    refreshMs: numberProperty('', 0),
  },
  open,
});
