import { Diagram, svg } from '../../kit/editor/diagram';
import { toneOf } from './forms/form';
import type { Faults } from './model/faults';
import type { Machine, Scope } from './model/long-form';
import { placesIn, type Part } from './model/parts';
import { pictureOf } from './model/picture';

const DRAG_PIXELS = 8;
const [MIN_ZOOM, MAX_ZOOM] = [0.2, 2];
/** Fitting shrinks no further, so that labels stay legible. */
const MIN_FIT = 0.7;

export interface CanvasHost {
  readonly machine: Machine;
  /** `enter` asks for the focus to go to its form. */
  choose(part: Part, enter: boolean): void;
  connect(from: Scope, to: Scope): void;
  remove(part: Part): void;
}

/** The diagram as something to click, to tab through and to draw on. */
export class Canvas {
  private readonly diagram = new Diagram();
  readonly root = this.diagram.root.attr('tabindex', -1);
  private parts = new Map<Element, Part>();
  private scopes = new Set<Part>();
  private drawn = '';
  private zoom: number | undefined;

  constructor(private readonly host: CanvasHost) {
    this.root[0]?.addEventListener('pointerdown', (event) => this.press(event));
    // A press must not take the focus from the field that it has just been given to.
    this.root.on('mousedown', 'svg', (event) => event.preventDefault());
    this.root.on('keydown', (event) => {
      const part = this.parts.get(event.target);
      if (!part || !['Enter', ' ', 'Delete'].includes(event.key)) return;
      event.preventDefault();
      event.stopPropagation();
      if (event.key === 'Delete') host.remove(part);
      else host.choose(part, true);
    });
  }

  show(selected: Part, faults: Faults): void {
    const { machine } = this.host;
    const { graph, edgeParts } = pictureOf(machine);
    const states = new Map(placesIn(machine).map(({ name, state }) => [name, state]));
    if (this.drawn !== (this.drawn = JSON.stringify(graph))) this.diagram.draw(graph);
    this.scopes = new Set([machine, ...states.values()]);
    this.parts = new Map();
    for (const shape of this.root.find('[data-state], [data-edge], .mcx-any')) {
      const { state, edge } = shape.dataset;
      const part = (state === undefined ? edgeParts[Number(edge)] : states.get(state)) ?? machine;
      const own = part === machine ? [] : faults.of(part);
      this.parts.set(shape, part);
      shape.classList.toggle('mcx-selected', part === selected && part !== machine);
      $(shape).attr('data-tone', own.length > 0 ? toneOf(own) : null);
      if (shape.matches('.mcx-state, .mcx-label')) $(shape).attr({ tabindex: 0, role: 'button' });
    }
    this.root.children('svg').attr('role', 'group');
    this.resize();
  }

  reveal(): void {
    this.root.find('.mcx-selected[tabindex]')[0]?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  }

  /** With no factor, all of it is fitted in. */
  zoomBy(factor?: number): void {
    this.zoom = Math.min(MAX_ZOOM, Math.max(MIN_ZOOM, factor ? this.scale * factor : this.fit));
    this.resize();
  }

  resize(): void {
    this.root.children('svg').css('width', (this.picture?.viewBox.baseVal.width ?? 0) * this.scale);
  }

  private get picture(): SVGSVGElement | undefined {
    return this.root[0]?.querySelector('svg') ?? undefined;
  }

  private get fit(): number {
    const { width = 1, height = 1 } = this.picture?.viewBox.baseVal ?? {};
    return Math.min(1.15, ((this.root.width() ?? 0) - 8) / width, ((this.root.height() ?? 0) - 8) / height);
  }

  private get scale(): number {
    return this.zoom ?? Math.max(MIN_FIT, this.fit);
  }

  private partAt({ clientX, clientY }: PointerEvent): Part | undefined {
    const shape = document.elementFromPoint(clientX, clientY)?.closest('[data-state], [data-edge], .mcx-any');
    return shape ? this.parts.get(shape) : undefined;
  }

  private press(start: PointerEvent): void {
    const { host } = this;
    const onScrollbar =
      start.target === this.root[0] &&
      (start.offsetX >= this.root.prop('clientWidth') || start.offsetY >= this.root.prop('clientHeight'));
    if (start.button !== 0 || onScrollbar) return;
    const part = this.partAt(start);
    // This stores what is being typed, before its form goes.
    this.root[0]?.focus({ preventScroll: true });
    host.choose(part ?? host.machine, false);
    if (part && this.scopes.has(part)) this.drag(start, part as Scope);
  }

  private drag(start: PointerEvent, from: Scope): void {
    const band = svg('path', { class: 'mcx-band' });
    const ended = new AbortController();
    const { signal } = ended;
    const pointOf = ({ clientX, clientY }: PointerEvent): string => {
      const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.picture?.getScreenCTM()?.inverse());
      return `${x},${y}`;
    };
    const origin = pointOf(start);
    const targetAt = (event: PointerEvent): Scope | undefined => {
      const part = this.partAt(event);
      const isOtherState = part && part !== from && part !== this.host.machine && this.scopes.has(part);
      return band.isConnected && isOtherState ? (part as Scope) : undefined;
    };
    const mark = (target?: Part): void => {
      for (const [shape, part] of this.parts) shape.classList.toggle('mcx-target', part === target);
    };
    const move = (event: PointerEvent): void => {
      if (Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) > DRAG_PIXELS)
        this.picture?.append(band);
      band.setAttribute('d', `M${origin} L${pointOf(event)}`);
      mark(targetAt(event));
    };
    const end = (event: PointerEvent): void => {
      const target = event.type === 'pointerup' && targetAt(event);
      ended.abort();
      band.remove();
      mark();
      if (target) this.host.connect(from, target);
    };
    document.addEventListener('pointermove', move, { signal });
    for (const type of ['pointerup', 'pointercancel'] as const) document.addEventListener(type, end, { signal });
  }
}
