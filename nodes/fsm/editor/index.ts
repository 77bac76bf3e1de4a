import { readDefinition } from '../../../src/fsm/definition/read';
import { keysOf } from '../../../src/support/collections';
import { listDiagnostics, validity } from '../../kit/editor/code';
import { connectionProperty, defineFlowNode, jsonText, numberProperty, type Dialog } from '../../kit/editor/define';
import { download } from '../../kit/editor/files';
import { JsonViews } from '../../kit/editor/json-views';
import { CONNECTION_SELECT } from '../../kit/editor/path-field';
import { t, type EditedNode } from '../../kit/editor/red';
import { askerOf, debounced, reasonOf } from '../../kit/editor/server';
import { element, say, selectInput, textButton } from '../../kit/editor/widgets';
import { DiagramTab } from './diagram-tab';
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
  const [area, faults] = [$('.mcx-fsm-editor'), element('div', 'mcx-faults').attr('role', 'status')];
  const opened = jsonText(node.definition);
  let text = opened;
  let mermaid: string | undefined;

  const check = debounced(250, async (isLatest) => {
    try {
      const result = await ask('definition', { text });
      if (!isLatest() || views.closed) return;
      views.code.mark(result.diagnostics);
      listDiagnostics(faults, result.diagnostics, t('fsm.valid'));
      exporter.prop('disabled', (mermaid = result.mermaid) === undefined);
    } catch (error) {
      faults.empty().append(say(element('div'), 'muted', reasonOf(error)));
    }
  });
  const tab = new DiagramTab(
    () => text,
    (earlier) => views.replace(earlier, [text], ''),
  );
  const views: JsonViews = new JsonViews(area, {
    text,
    label: t('fsm.diagram'),
    drawTables: (...drawing) => tab.draw(...drawing),
    changed() {
      text = views.text;
      check();
    },
  });
  const exporter = textButton('download', t('fsm.mermaid'), () => download('state-machine.mmd', mermaid ?? ''));
  area.prepend(element('div', 'mcx-bar mcx-fsm-files').append(templateChooser(views), exporter)).append(faults);
  $(CONNECTION_SELECT).on('change', () => tab.designer?.checkWrites());
  check();

  const dialog = views.asDialog(area, () => {
    area.find('.mcx-expression :focus').trigger('change');
    if (text !== opened) node.definition = text;
  });
  return {
    ...dialog,
    resize() {
      dialog.resize?.();
      tab.designer?.canvas.resize();
    },
  };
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
