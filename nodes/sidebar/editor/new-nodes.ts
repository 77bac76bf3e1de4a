import type { DraggedPath } from '../../kit/editor/path-drag';
import { isBranch } from '../../kit/editor/path-text';
import { RED, t, type EditedNode } from '../../kit/editor/red';
import { notify } from '../../kit/editor/widgets';

export const CANVAS = '#red-ui-workspace-chart';
const GRID = 20;
/** A node is placed by its middle, and these keep it on the canvas. */
const [MIN_X, MIN_Y] = [120, 20];
/** Slow enough to read in the Debug sidebar. */
const DEBUG_INTERVAL_MS = 500;

function newNode(type: string, properties: Record<string, unknown> = {}): EditedNode {
  const defaults = Object.entries(RED.nodes.getType(type)?.defaults ?? {});
  const values = Object.fromEntries(defaults.map(([name, { value }]) => [name, structuredClone(value)]));
  return { ...values, id: RED.nodes.id(), type, ...properties };
}

/** One undo takes them all away. */
function addNodes(added: EditedNode[]): EditedNode[] {
  const dirty = RED.nodes.dirty();
  const { nodes, links } = RED.nodes.import(added, { markChanged: true });
  for (const node of nodes) RED.editor.validateNode(node);
  RED.history.push({ t: 'add', nodes: nodes.map(({ id }) => id), links, dirty });
  RED.nodes.dirty(true);
  RED.view.redraw(true);
  // The key for undo works only there.
  RED.view.focus();
  return nodes;
}

export function addSimulator(): void {
  const simulator = newNode('mcx-simulator');
  addNodes([simulator, newNode('mcx-connection', { connectTo: 'simulator', simulator: simulator.id })]);
}

export function addController(): void {
  RED.editor.editConfig('', 'mcx-connection', '_ADD_');
}

/** Once. Node-RED 4 shows one sidebar at a time, so the first value would otherwise be behind ours. */
function showDebug(): void {
  // Taken off later, since Node-RED is still going through its listeners.
  queueMicrotask(() => RED.events.off('deploy', showDebug));
  RED.sidebar.show('debug');
}

function placeOf({ clientX, clientY }: MouseEvent): { x: number; y: number } {
  const { left, top } = ($(CANVAS).children('svg')[0] as Element).getBoundingClientRect();
  const snapped = (pixels: number): number => Math.round(pixels / RED.view.scale() / GRID) * GRID;
  return { x: Math.max(MIN_X, snapped(clientX - left)), y: Math.max(MIN_Y, snapped(clientY - top)) };
}

/** Asks which node a path that was dropped on the canvas is to become. */
export function offerNodes({ connection, entry }: DraggedPath, drop: MouseEvent): void {
  const [z, config] = [RED.workspaces.active(), RED.nodes.node(connection)];
  if (!z || !config) return;
  if (RED.workspaces.isLocked()) {
    notify('warning', t('sidebar.drop.locked'));
    return;
  }
  if (config.z && config.z !== z) {
    notify('warning', t('sidebar.drop.otherFlow'));
    return;
  }

  const { x, y } = placeOf(drop);
  const { path } = entry;
  const ours = (type: string, properties: object): EditedNode =>
    newNode(`mcx-${type}`, { x, y, z, connection, wires: [[]], ...properties });
  const choices: Record<string, () => EditedNode[]> = {
    debug() {
      const labelWidth = 7 * path.split('/').slice(-2).join('/').length;
      const beside = x + GRID * Math.ceil((labelWidth / 2 + 140) / GRID);
      const debug = newNode('debug', { name: '', x: beside, y, z, wires: [] });
      RED.events.off('deploy', showDebug);
      RED.events.on('deploy', showDebug);
      const wires = [[debug.id]];
      return [ours('subscribe', { paths: [path], mode: 'latest', intervalMs: DEBUG_INTERVAL_MS, wires }), debug];
    },
    subscribe: () => [ours('subscribe', { paths: [path] })],
    get: () => [ours('get', { paths: [path] })],
    // Nothing is wired to it, so it writes only once the user has given it a source.
    set: () => [ours('set', { path })],
  };
  if (!RED.nodes.getType('debug')) delete choices.debug;
  if (isBranch(entry) || !entry.writable || config.readOnly === true) delete choices.set;
  RED.contextMenu.show({
    x: drop.clientX,
    y: drop.clientY,
    options: Object.entries(choices).map(([name, nodes]) => ({
      label: t(`sidebar.drop.${name}`),
      onselect() {
        RED.view.select({ nodes: addNodes(nodes()) });
      },
    })),
  });
}
