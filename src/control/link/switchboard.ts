import type { LinkReport } from '../../links/report';
import { McxError } from '../../protocol/errors';
import type { FlowNode } from '../../../nodes/kit/runtime/flow-node';
import type { Linker } from './linker';

/** Takes `enable` and `disable`. Just after a deploy they wait for the first connection, in the order of their coming. */
export class Switchboard {
  private readonly enabling = new Set<{ name: string; overruled: boolean }>();

  constructor(
    private readonly flow: FlowNode,
    private readonly linker: Linker,
  ) {}

  async enable(name: string): Promise<LinkReport> {
    const request = { name, overruled: false };
    this.enabling.add(request);
    await this.linker.firstConnection();
    this.enabling.delete(request);
    this.requireOpen();
    if (request.overruled) throw new McxError('FAILED', 'Nothing was enabled, since a later message disabled it.');
    return this.linker.switchGroup(name, true);
  }

  /** Only its report waits, or the group's values would be set in the meantime. */
  async disable(name: string): Promise<LinkReport> {
    for (const request of this.enabling) request.overruled ||= request.name === name;
    this.linker.setEnabled(name, false);
    await this.linker.firstConnection();
    this.requireOpen();
    return this.linker.switchGroup(name, false);
  }

  private requireOpen(): void {
    if (this.flow.closed) throw new McxError('NOT_CONNECTED', 'The node closed before there was a connection.');
  }
}
