import type { Client } from '../../client/client';
import { readSample, type Sample } from '../../client/streaming/sample';
import type { Subscription } from '../../client/streaming/subscription';
import type { McxError } from '../../protocol/errors';
import type { Unsubscribe } from '../../support/signal';
import { Commander } from './commander';
import { commandFor, type MachineRequest } from './commands';
import { byName, conditionOf, conditionPaths, type NamedCondition } from './condition';

const DIVIDER = 20;

export interface MachineListener {
  changed(condition: NamedCondition, timestamp: number): void;
  problem(error: McxError): void;
}

/** The Logic of a standard application: takes its commands, and tells each change of state, mode or errors. */
export class Machine {
  private readonly commander: Commander;
  private readonly stopListening: Unsubscribe;
  private subscription: Subscription | undefined;
  private announced = '';

  constructor(
    private readonly client: Client,
    { timeoutMs }: { timeoutMs: number },
    private readonly listener: MachineListener,
  ) {
    this.commander = new Commander(client, client.options.clock, timeoutMs);
    this.stopListening = client.onStatus(() => this.watch());
    this.watch();
  }

  /** Resolves when the machine has got there. */
  run(request: MachineRequest): Promise<void> {
    return this.commander.run(commandFor(request));
  }

  close(): void {
    this.stopListening();
    this.subscription?.close();
    this.commander.close();
  }

  /** Each connection's tree decides which paths there are to watch. */
  private watch(): void {
    const { client, listener } = this;
    this.subscription?.close();
    this.subscription =
      client.tree &&
      client.subscribe(
        { paths: conditionPaths(client.tree), divider: DIVIDER },
        { sample: (sample) => this.announce(sample), problem: (error) => listener.problem(error) },
      );
  }

  private announce(sample: Sample): void {
    const condition = byName(conditionOf(readSample(sample)));
    const text = JSON.stringify(condition);
    if (text === this.announced) return;
    this.announced = text;
    this.listener.changed(condition, sample.timestamp);
  }
}
