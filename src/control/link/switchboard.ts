import type { LinkReport } from '../../links/report';
import { McxError, toMcxError } from '../../protocol/errors';
import type { Unsubscribe } from '../../support/signal';
import { Linker, type LinkerListener, type LinkerOptions } from './linker';

export interface SwitchboardListener extends LinkerListener {
  /** The rules were planned anew, without an `enable` or a `disable` having asked for it. */
  planned(report: LinkReport): void;
}

/**
 * Runs a set of link rules as the connections come and go, and takes `enable` and `disable`. Just after a deploy those
 * wait for the first connection, in the order of their coming.
 */
export class Switchboard {
  private readonly linker: Linker;
  private readonly enabling = new Set<{ name: string; overruled: boolean }>();
  private listening: Unsubscribe[] = [];
  private closed = false;

  constructor(
    private readonly options: LinkerOptions,
    private readonly listener: SwitchboardListener,
  ) {
    this.linker = new Linker(options, listener);
  }

  start(): void {
    const follow = (): void => {
      this.linker.followConnections().then(
        (report) => report && this.listener.planned(report),
        (error: unknown) => this.listener.problem(toMcxError(error)),
      );
    };
    const clients = new Set([this.options.source, this.options.destination]);
    this.listening = [...[...clients].map((client) => client.onStatus(follow)), this.linker.outdated.on(follow)];
    follow();
  }

  /** Call when other switchboards may have gone, so that rules which were refused for their sake can start. */
  checkRivals(): Promise<void> {
    return this.linker.checkRivalsAfterDeploy();
  }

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

  close(): Promise<void> {
    this.closed = true;
    for (const stopListening of this.listening) stopListening();
    return this.linker.close();
  }

  private requireOpen(): void {
    if (this.closed) throw new McxError('NOT_CONNECTED', 'The node closed before there was a connection.');
  }
}
