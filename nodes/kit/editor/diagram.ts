import { graphlib, layout } from '@dagrejs/dagre';
import { parentsIn, type Graph } from '../../../src/fsm/definition/graph';
import { t } from './red';
import { element } from './widgets';

/** Laying out more would hold the page for seconds. */
const MAX_STATES = 60;
const MAX_EDGES = 150;
const MAX_LABEL = 28;
const [CHARACTER_WIDTH, LINE_HEIGHT, STATE_HEIGHT] = [6.2, 13, 28];
const [START, ANY] = ['start', 'any'];

interface Point {
  x: number;
  y: number;
}
interface Box extends Point {
  width: number;
  height: number;
}

let diagrams = 0;
const shorten = (text: string): string => (text.length > MAX_LABEL ? `${text.slice(0, MAX_LABEL - 1)}…` : text);

export function svg(
  tag: string,
  attributes: Record<string, string | number>,
  ...children: (Element | string)[]
): SVGElement {
  const node = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/** A smooth line that ends at the last point. */
function curveThrough(points: readonly Point[]): string {
  const steps = points.map((point, index) => {
    const next = points[index + 1];
    if (index === 0 || !next) return `${index === 0 ? 'M' : 'L'}${point.x},${point.y}`;
    return `Q${point.x},${point.y} ${(point.x + next.x) / 2},${(point.y + next.y) / 2}`;
  });
  return steps.join(' ');
}

/** From a state's side to the label beside it, and back. The layout's own points for this miss the state. */
function loopBetween(state: Box, label: Box): Point[] {
  const [side, turn] = [state.x + state.width / 2, label.x - label.width / 2 - 3];
  const [top, bottom] = [state.y - STATE_HEIGHT / 4, state.y + STATE_HEIGHT / 4];
  return [
    { x: side, y: top },
    { x: turn, y: top },
    { x: turn, y: bottom },
    { x: side, y: bottom },
  ];
}

/** Shapes tell what they stand for: a state by its name, and an edge by its place in the graph's list. */
const edgeMark = (edge?: number): Record<string, number> => (edge === undefined ? {} : { 'data-edge': edge });

const frameOf = ({ x, y, width, height }: Box): SVGElement =>
  svg('rect', { x: x - width / 2, y: y - height / 2, width, height, rx: 6 });

/** A state machine as boxes and arrows. A state with children is a frame around them and its own name. */
export class Diagram {
  readonly root = element('div', 'mcx-diagram');
  private boxes = new Map<string, SVGElement>();
  private frames = new Map<string, SVGElement>();
  private parents = new Map<string, string>();

  draw(machine: Graph): void {
    const { initial, states, edges, composites = [] } = machine;
    this.boxes = new Map();
    this.frames = new Map();
    this.parents = parentsIn(machine);
    if (states.length > MAX_STATES || edges.length > MAX_EDGES) {
      this.root
        .empty()
        .append(element('div', 'mcx-message mcx-muted', t('fsm.tooLarge', { states: MAX_STATES, edges: MAX_EDGES })));
      return;
    }
    const idOf = (state: string | undefined): string => (state === undefined ? ANY : `s${states.indexOf(state)}`);
    const names = new Map(states.map((state) => [idOf(state), state]));
    if (edges.some(({ from }) => from === undefined)) names.set(ANY, t('fsm.anyState'));
    // Arrows between the same two states share one line.
    const arrows = new Map<string, { label: string; edge?: number }[]>();
    if (states.includes(initial)) arrows.set(`${START} ${idOf(initial)}`, []);
    const entries = composites
      .filter((each) => each.children.includes(each.initial))
      .map(({ name, initial: to, history }) => ({
        from: name,
        to,
        label: history ? '● history' : '●',
      }));
    for (const { from, to, ...line } of [...entries, ...edges.map((each, edge) => ({ ...each, edge }))])
      arrows.set(`${idOf(from)} ${idOf(to)}`, [...(arrows.get(`${idOf(from)} ${idOf(to)}`) ?? []), line]);

    const graph = new graphlib.Graph({ compound: composites.length > 0 });
    graph.setGraph({ nodesep: 20, ranksep: 30, edgesep: 12, marginx: 10, marginy: 10 });
    graph.setNode(START, { width: 10, height: 10 });
    for (const [id, name] of names) graph.setNode(id, { width: shorten(name).length * 7.5 + 24, height: STATE_HEIGHT });
    // The layout cannot end an arrow at a frame, so a parent's arrows meet its name.
    const frameId = (state: string): string => `around-${idOf(state)}`;
    for (const { name } of composites) graph.setNode(frameId(name), {}).setParent(idOf(name), frameId(name));
    for (const [child, parent] of this.parents)
      graph.setParent(graph.hasNode(frameId(child)) ? frameId(child) : idOf(child), frameId(parent));
    for (const [ends, labels] of arrows) {
      const [from = '', to = ''] = ends.split(' ');
      graph.setEdge(from, to, {
        width: Math.max(0, ...labels.map(({ label }) => shorten(label).length)) * CHARACTER_WIDTH,
        height: labels.length * LINE_HEIGHT,
        labelpos: 'c',
      });
    }
    layout(graph as Parameters<typeof layout>[0]);

    const marker = `mcx-arrow-${++diagrams}`;
    const { width, height } = graph.graph() as Box;
    const start = graph.node(START) as Box;
    const picture = svg(
      'svg',
      { viewBox: `0 0 ${width} ${height}`, width, role: 'img' },
      svg('circle', { class: 'mcx-start', cx: start.x, cy: start.y, r: 5 }),
    );
    picture.append(
      svg(
        'marker',
        {
          id: marker,
          markerUnits: 'userSpaceOnUse',
          markerWidth: 8,
          markerHeight: 8,
          refX: 8,
          refY: 4,
          orient: 'auto',
        },
        svg('path', { class: 'mcx-start', d: 'M0,0 8,4 0,8z' }),
      ),
    );
    for (const { name } of composites)
      this.frames.set(
        name,
        svg('g', { class: 'mcx-frame', 'data-state': name }, frameOf(graph.node(frameId(name)) as Box)),
      );
    picture.prepend(...this.frames.values());
    const drawn = [...arrows].map(([ends, labels]) => {
      const [from = '', to = ''] = ends.split(' ');
      const edge = graph.edge(from, to) as Box & { points: Point[] };
      return { ...edge, labels, points: from === to ? loopBetween(graph.node(from) as Box, edge) : edge.points };
    });
    for (const { points, labels } of drawn) {
      const d = curveThrough(points);
      const line = svg('path', { class: 'mcx-arrow', d, 'marker-end': `url(#${marker})` });
      picture.append(svg('g', edgeMark(labels[0]?.edge), svg('path', { class: 'mcx-reach', d }), line));
    }
    for (const { labels, x, y } of drawn) {
      const top = y - ((labels.length - 1) * LINE_HEIGHT) / 2;
      picture.append(
        ...labels.map(({ label, edge }, line) =>
          svg(
            'text',
            { class: 'mcx-label', x, y: top + line * LINE_HEIGHT, ...edgeMark(edge) },
            shorten(label),
            svg('title', {}, label),
          ),
        ),
      );
    }
    for (const [id, name] of names) picture.append(this.box(id, name, graph.node(id) as Box));
    this.root.empty().append(picture);
  }

  /** Lights the state and those around it. */
  light(state: string): void {
    const active = new Set([state]);
    for (const name of active) active.add(this.parents.get(name) ?? name);
    for (const [name, box] of [...this.boxes, ...this.frames]) box.classList.toggle('mcx-active', active.has(name));
  }

  private box(id: string, name: string, place: Box): SVGElement {
    const kind = id === ANY ? ' mcx-any' : this.frames.has(name) ? ' mcx-parent' : '';
    const label = svg('text', { x: place.x, y: place.y }, shorten(name));
    const box = svg('g', { class: `mcx-state${kind}` }, frameOf(place), label);
    if (id === ANY) return box;
    box.dataset.state = name;
    this.boxes.set(name, box);
    return box;
  }
}
