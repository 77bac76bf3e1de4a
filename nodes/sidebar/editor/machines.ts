import type { MachineRoutes, MachineView } from '../../kit/api';
import { Diagram } from '../../kit/editor/diagram';
import { t } from '../../kit/editor/red';
import { askerOf, reasonOf } from '../../kit/editor/server';
import { element, say } from '../../kit/editor/widgets';
import { NodeSelect } from './node-select';

const ask = askerOf<MachineRoutes>();

/** The live diagram of one running state machine. */
export class MachinesPane {
  readonly root = element('div', 'mcx-column');
  private readonly nodes = new NodeSelect(t('sidebar.machines'), () => ask('machines', {}));
  private readonly message = element('div', 'mcx-message');
  private readonly diagram = new Diagram();
  private readonly history = element('div', 'mcx-history');
  private revision = '';

  constructor() {
    this.root.append(
      element('div', 'mcx-bar mcx-toolbar').append(this.nodes.root),
      this.message,
      this.diagram.root,
      this.history,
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
      this.diagram.root.empty();
      this.history.empty();
    }
  }

  stop(): void {
    this.nodes.forget();
  }

  private show({ revision, graph, state, variables, history }: MachineView): void {
    this.revision = revision;
    if (graph) this.diagram.draw(graph);
    this.diagram.light(state);
    say(this.message, 'muted', variables);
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
