import type { MachineRoutes, MachineView } from '../../kit/api';
import { Diagram } from '../../kit/editor/diagram';
import { t } from '../../kit/editor/red';
import { askerOf, reasonOf } from '../../kit/editor/server';
import { element, say, selectInput, valueOf } from '../../kit/editor/widgets';

const ask = askerOf<MachineRoutes>();
const POLLS_BETWEEN_LISTS = 8;

/** The live diagram of one running state machine. */
export class MachinesPane {
  readonly root = element('div', 'mcx-column');
  private readonly select = selectInput([], '').attr('aria-label', t('sidebar.machines'));
  private readonly message = element('div', 'mcx-message');
  private readonly diagram = new Diagram();
  private readonly history = element('div', 'mcx-history');
  private revision = '';
  private listed = '';
  private polls = 0;

  constructor() {
    this.root.append(
      element('div', 'mcx-bar mcx-toolbar').append(this.select),
      this.message,
      this.diagram.root,
      this.history,
    );
  }

  async poll(): Promise<void> {
    try {
      if (this.polls++ % POLLS_BETWEEN_LISTS === 0) await this.listMachines();
      const id = valueOf(this.select);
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
    this.polls = 0;
  }

  private async listMachines(): Promise<void> {
    const machines = await ask('machines', {});
    if (this.listed === (this.listed = JSON.stringify(machines))) return;
    const before = valueOf(this.select);
    this.select.empty().append(machines.map(({ id, name }) => element('option', '', name).val(id)));
    if (machines.some(({ id }) => id === before)) this.select.val(before);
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
