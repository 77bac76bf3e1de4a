import { t } from '../../kit/editor/red';
import { debounced } from '../../kit/editor/server';
import { element, iconButton, say } from '../../kit/editor/widgets';
import { Canvas, type CanvasHost } from './canvas';
import { addButton, toneOf, wordingOf, type FormHost } from './forms/form';
import { FIRST_FIELD } from './forms/transition-form';
import { Faults } from './model/faults';
import type { Machine, Scope } from './model/long-form';
import { placeOf, transitionOf, type Part } from './model/parts';
import { labelOf } from './model/picture';
import { addState, removeState } from './model/state-edits';
import { addTransition, removeTransition } from './model/transition-edits';
import { SidePanel } from './side-panel';
import { unsettablePaths } from './write-check';

const ZOOM_STEP = 1.25;

/** A machine as a diagram, beside the form of the part that is selected. */
export class Designer implements FormHost, CanvasHost {
  readonly root = element('div', 'mcx-designer');
  readonly canvas: Canvas;
  faults: Faults;
  private readonly panel = new SidePanel(this);
  private readonly faultList = element('div', 'mcx-fault-list');
  private selected: Part;
  private unsettable = new Map<string, string>();

  readonly checkWrites = debounced(200, async (isLatest) => {
    const unsettable = await unsettablePaths(this.machine);
    if (!isLatest() || JSON.stringify([...unsettable]) === JSON.stringify([...this.unsettable])) return;
    this.unsettable = unsettable;
    this.refresh();
  });

  constructor(
    pane: JQuery,
    readonly machine: Machine,
    private readonly store: () => void,
    undo: JQuery,
  ) {
    this.selected = machine;
    this.faults = new Faults(machine);
    this.canvas = new Canvas(this);
    const tools = element('div', 'mcx-bar').append(
      addButton('newState', () => this.add(addState(machine, machine), 'stateName')),
      undo,
      element('span', 'mcx-muted mcx-name', t('fsm.drawHint')),
      iconButton('search-minus', t('fsm.zoomOut'), () => this.canvas.zoomBy(1 / ZOOM_STEP)),
      iconButton('arrows-alt', t('fsm.zoomFit'), () => this.canvas.zoomBy()),
      iconButton('search-plus', t('fsm.zoomIn'), () => this.canvas.zoomBy(ZOOM_STEP)),
    );
    pane.append(
      this.root.append(element('div', 'mcx-column').append(tools, this.canvas.root, this.faultList), this.panel.root),
    );
    this.select(machine);
    this.listFaults();
    this.checkWrites();
  }

  commit(): void {
    this.store();
    this.refresh();
    this.checkWrites();
  }

  select(part: Part, focus?: string): void {
    this.show(part, focus);
    this.canvas.reveal();
  }

  choose(part: Part, enter: boolean): void {
    const transition = transitionOf(this.machine, part);
    const first = transition ? FIRST_FIELD[transition.trigger] : part === this.machine ? 'editing' : 'stateName';
    this.show(part, enter ? first : undefined);
  }

  connect(from: Scope, to: Scope): void {
    this.add(addTransition(from, 'event', placeOf(this.machine, to)?.name), FIRST_FIELD.event);
  }

  remove(part: Part): void {
    const [place, transition] = [placeOf(this.machine, part), transitionOf(this.machine, part)];
    if (transition) removeTransition(transition);
    if (place) removeState(this.machine, place.state);
    this.commit();
    this.select(transition?.owner ?? place?.owner ?? this.machine, 'editing');
  }

  private add(part: Part, focus: string): void {
    this.commit();
    this.select(part, focus);
  }

  private show(part: Part, focus?: string): void {
    this.selected = part;
    this.panel.show(part, focus);
    this.canvas.show(part, this.faults);
  }

  private refresh(): void {
    this.faults = new Faults(this.machine, this.unsettable);
    this.panel.refresh();
    this.canvas.show(this.selected, this.faults);
    this.listFaults();
  }

  private nameOf(part: Part): string {
    const transition = transitionOf(this.machine, part);
    if (!transition) return placeOf(this.machine, part)?.name ?? t('fsm.wholeMachine');
    return `${placeOf(this.machine, transition.owner)?.name ?? t('fsm.anyState')}, ${labelOf(transition)}`;
  }

  private listFaults(): void {
    const lines = this.faults.all.map((fault) =>
      say(element('button', 'mcx-link-button'), toneOf([fault]), `${this.nameOf(fault.part)}: ${wordingOf(fault)}`)
        .attr('type', 'button')
        .on('click', () => {
          this.select(fault.part, 'editing');
          this.panel.root.find('.mcx-fault:not(:empty)')[0]?.scrollIntoView({ block: 'nearest' });
        }),
    );
    this.faultList.empty().append(lines.length > 0 ? lines : say(element('div'), 'good', t('fsm.valid')));
  }
}
