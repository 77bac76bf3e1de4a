import { whileInPalette } from '../../kit/editor/palette';
import { acceptPaths } from '../../kit/editor/path-drag';
import { RED, t } from '../../kit/editor/red';
import { element } from '../../kit/editor/widgets';
import { CapturesPane } from './captures';
import { MachinesPane } from './machines';
import { CANVAS, offerNodes } from './new-nodes';
import { ParametersPane } from './parameters';

const SIDEBAR_ID = 'motorcortex';
const POLL_MS = 250;

interface Pane {
  root: JQuery;
  poll(): Promise<void>;
  stop(): void;
}

let timer: number | undefined;
let stopDrops: (() => void) | undefined;

/** Node-RED's own tabs are too wide for three in a sidebar, and too tall for half of one. */
function tabsFor(panes: Record<string, Pane>): JQuery {
  const strip = element('div', 'mcx-tabs').attr('role', 'tablist');
  for (const [id, pane] of Object.entries(panes)) {
    const tab = element('button', '', t(`sidebar.${id}`)).attr({ type: 'button', role: 'tab' });
    tab.appendTo(strip).on('click', () => {
      strip.children().attr('aria-selected', 'false');
      tab.attr('aria-selected', 'true');
      for (const { root } of Object.values(panes)) root.css('display', root === pane.root ? '' : 'none');
    });
  }
  strip.children().first().trigger('click');
  return strip;
}

function addSidebar(): void {
  const panes: Record<string, Pane> = {
    parameters: new ParametersPane(),
    machines: new MachinesPane(),
    captures: new CapturesPane(),
  };
  const content = element('div', 'mcx-sidebar mcx-column').append(
    tabsFor(panes),
    Object.values(panes).map(({ root }) => root),
  );
  RED.sidebar.addTab({
    id: SIDEBAR_ID,
    label: t('sidebar.title'),
    name: t('sidebar.title'),
    iconClass: 'fa fa-tachometer',
    content,
    enableOnEdit: true,
  });
  stopDrops = acceptPaths($(CANVAS), offerNodes);

  // One request at a time, and none at all while nobody can see the answer.
  let polled: Pane | undefined;
  const tick = async (): Promise<void> => {
    const seen = document.hidden
      ? undefined
      : Object.values(panes).find(({ root }) => root.is(':visible') && (root.width() ?? 0) > 20);
    if (seen !== polled) polled?.stop();
    polled = seen;
    await seen?.poll();
    if (timer !== undefined) timer = window.setTimeout(() => void tick(), POLL_MS);
  };
  timer = window.setTimeout(() => void tick(), POLL_MS);
}

function removeSidebar(): void {
  window.clearTimeout(timer);
  timer = undefined;
  stopDrops?.();
  RED.sidebar.removeTab(SIDEBAR_ID);
}

whileInPalette({ add: addSidebar, remove: removeSidebar });
