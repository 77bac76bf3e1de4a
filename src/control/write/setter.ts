import type { Client } from '../../client/client';
import type { Writer } from '../../client/scheduling/write';
import type { Assignment } from '../../client/writes';
import type { Unsubscribe } from '../../support/signal';
import { Repeater, type RepeaterOptions } from './repeater';

export interface SetterOptions extends Omit<RepeaterOptions, 'clock'> {
  /** Once it is closed, writes that still wait fail unsent. */
  writer: Writer;
}

/** One writer's sets, forces and releases. With a `repeatMs` above 0, what it sets is repeated. */
export class Setter {
  private readonly repeater: Repeater;
  private readonly stopListening: Unsubscribe;

  constructor(
    private readonly client: Client,
    private readonly options: SetterOptions,
  ) {
    this.repeater = new Repeater(client, { ...options, clock: client.options.clock });
    this.stopListening = client.onStatus(({ state }) => {
      if (state !== 'connected') this.repeater.stop();
    });
  }

  /** Call before each request about these paths, even one that then proves invalid, so that no older value outlives it. */
  stopRepeating(paths: readonly string[]): void {
    this.repeater.supersede(paths);
  }

  set(assignments: readonly Assignment[]): Promise<void> {
    const { repeatMs, writer } = this.options;
    return repeatMs === 0 ? this.client.set(assignments, { writer }) : this.repeater.set(assignments, writer);
  }

  force(assignments: readonly Assignment[]): Promise<void> {
    return this.client.force(assignments, { writer: this.options.writer });
  }

  release(paths: readonly string[]): Promise<void> {
    return this.client.release(paths, { writer: this.options.writer });
  }

  close(): void {
    this.stopListening();
    this.repeater.stop();
  }
}
