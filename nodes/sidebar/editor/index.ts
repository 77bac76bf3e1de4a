import { tabbed } from '../../kit/editor/code';
import { whileInPalette } from '../../kit/editor/palette';
import { RED, t } from '../../kit/editor/red';
import { element } from '../../kit/editor/widgets';
import { CapturesPane } from './captures';
import { MachinesPane } from './machines';
import { ParametersPane } from './parameters';

const SIDEBAR_ID = 'motorcortex';
const POLL_MS = 250;

interface Pane {
  root: JQuery;
  poll(): Promise<void>;
  stop(): void;
}

let timer: number | undefined;

function addSidebar(): void {
  const panes: Record<string, Pane> = {
    parameters: new ParametersPane(),
    machines: new MachinesPane(),
    captures: new CapturesPane(),
  };
  const [content, strip] = [element('div', 'mcx-sidebar mcx-column'), element('div')];
  content.append(
    strip,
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
  const labels = Object.keys(panes).map((id) => ({ id, label: t(`sidebar.${id}`) }));
  const tabs = tabbed(strip, labels, (chosen) => {
    for (const [id, { root }] of Object.entries(panes)) root.toggle(id === chosen);
  });

  // One request at a time, and none at all while nobody can see the answer.
  let polled: Pane | undefined;
  let width = 0;
  const tick = async (): Promise<void> => {
    const seen = document.hidden
      ? undefined
      : Object.values(panes).find(({ root }) => root.is(':visible') && (root.width() ?? 0) > 20);
    if (seen !== polled) polled?.stop();
    polled = seen;
    if (seen && width !== (width = content.width() ?? 0)) tabs.resize();
    await seen?.poll();
    if (timer !== undefined) timer = window.setTimeout(() => void tick(), POLL_MS);
  };
  timer = window.setTimeout(() => void tick(), POLL_MS);
}

function removeSidebar(): void {
  window.clearTimeout(timer);
  timer = undefined;
  RED.sidebar.removeTab(SIDEBAR_ID);
}

whileInPalette({ add: addSidebar, remove: removeSidebar });
