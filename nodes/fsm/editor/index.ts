import { readDefinition } from '../../../src/fsm/definition/read';
import { keysOf } from '../../../src/support/collections';
import { listDiagnostics, validity } from '../../kit/editor/code';
import { connectionProperty, defineFlowNode, jsonText, numberProperty, type Dialog } from '../../kit/editor/define';
import { Diagram } from '../../kit/editor/diagram';
import { download } from '../../kit/editor/files';
import { JsonViews } from '../../kit/editor/json-views';
import { t, type EditedNode } from '../../kit/editor/red';
import { askerOf, debounced, reasonOf } from '../../kit/editor/server';
import { element, say, selectInput, textButton } from '../../kit/editor/widgets';
import { drawTables } from './tables';
import { templates } from './templates';
import type { DefinitionRoutes } from '../api';

const ask = askerOf<DefinitionRoutes>();

function templateChooser(views: JsonViews): JQuery {
  const options = keysOf(templates).map((name) => [name, t(`templates.${name}`)] as const);
  const select = selectInput([['', t('fsm.template')], ...options], '', (name) => {
    select.val('');
    views.replace(templates[name as keyof typeof templates], Object.values(templates), t('fsm.replace'));
  });
  return select.attr('aria-label', t('fsm.template'));
}

function open(node: EditedNode): Dialog {
  const [area, faults] = [$('.mcx-fsm-editor'), $('.mcx-faults')];
  const [left, right] = [element('div', 'mcx-column mcx-wide'), element('div', 'mcx-column mcx-narrow')];
  const diagram = new Diagram();
  let mermaid: string | undefined;
  area.append(left, right);

  const check = debounced(250, async (isLatest) => {
    try {
      const result = await ask('definition', { text: views.text });
      if (!isLatest() || views.closed) return;
      views.code.mark(result.diagnostics);
      listDiagnostics(faults, result.diagnostics, t('fsm.valid'));
      if (result.graph) diagram.draw(result.graph);
      diagram.root.toggleClass('mcx-outdated', !result.graph);
      exporter.prop('disabled', (mermaid = result.mermaid) === undefined);
    } catch (error) {
      faults.empty().append(say(element('div'), 'muted', reasonOf(error)));
    }
  });
  const views: JsonViews = new JsonViews(left, { text: jsonText(node.definition), drawTables, changed: check });
  const exporter = textButton('download', t('fsm.mermaid'), () => download('state-machine.mmd', mermaid ?? ''));
  right.append(element('div', 'mcx-bar mcx-wrapping').append(templateChooser(views), exporter), diagram.root);
  check();

  return views.asDialog(area, () => (node.definition = views.text));
}

defineFlowNode('fsm', {
  properties: {
    connection: { ...connectionProperty, required: false },
    definition: { value: templates.switch, validate: (text) => validity(readDefinition(jsonText(text)).diagnostics) },
    cycleMs: numberProperty(10, 1),
    resume: { value: 'deploy' },
  },
  outputLabels: ['fsm.entered', 'fsm.sent', 'fsm.notices'],
  open,
});
