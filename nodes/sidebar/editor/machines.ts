import type { MachineRoutes, MachineView } from '../../kit/api';
import { Diagram } from '../../kit/editor/diagram';
import { t } from '../../kit/editor/red';
import { askerOf, reasonOf } from '../../kit/editor/server';
import { element, say } from '../../kit/editor/widgets';
import { InspectionView, section } from './inspection-view';
import { NodeSelect } from './node-select';

const ask = askerOf<MachineRoutes>();

/** One running state machine: what it waits for, its values, its diagram and its last transitions. */
export class MachinesPane {
  readonly root = element('div', 'mcx-column');
  private readonly nodes = new NodeSelect(t('sidebar.machines'), () => ask('machines', {}));
  private readonly message = element('div', 'mcx-message');
  private readonly diagram = new Diagram();
  private readonly history = element('div', 'mcx-history');
  private readonly inspection = new InspectionView();
  private readonly body = element('div', 'mcx-sections').hide();
  private revision = '';

  constructor() {
    this.root.append(
      element('div', 'mcx-bar mcx-toolbar').append(this.nodes.root),
      this.message,
      this.body.append(
        this.inspection.sections,
        section('diagram', this.diagram.root),
        section('history', this.history),
      ),
    );
  }

  async poll(): Promise<void> {
    try {
      const id = await this.nodes.chosen();
      if (id === '') throw new Error(t('sidebar.noMachines'));
      this.show(await ask('machine', { id, revision: this.revision }));
    } catch (error) {
      say(this.message, 'muted', reasonOf(error));
      this.revision = '';
      this.message.removeClass('mcx-heading');
      this.body.hide();
    }
  }

  stop(): void {
    this.nodes.forget();
  }

  private show({ revision, graph, state, parents, inspection, history }: MachineView): void {
    this.revision = revision;
    this.body.show();
    if (graph) this.diagram.draw(graph);
    this.diagram.light(state);
    const omitted = inspection.omitted > 0 ? ` ${t('sidebar.machine.omitted', { count: inspection.omitted })}` : '';
    say(this.message, 'muted', [...parents, state].join(' › ') + omitted).addClass('mcx-heading');
    this.inspection.show(inspection, state);
    const lines = history
      .reverse()
      .map(({ from, to, event, time }) =>
        element('div').append(
          element('span', 'mcx-muted', new Date(time).toLocaleTimeString()),
          element('span', '', `${from ?? '●'} → ${to}`),
          element('span', 'mcx-muted', event),
        ),
      );
    this.history.empty().append(lines);
  }
}
