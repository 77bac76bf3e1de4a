import type { Client } from '../../client/client';
import { Freshness } from '../../client/freshness';
import { readSample, type Sample } from '../../client/streaming/sample';
import type { Subscription } from '../../client/streaming/subscription';
import type { McxError } from '../../protocol/errors';
import type { Unsubscribe } from '../../support/signal';
import type { AlarmTexts } from './alarm-texts';
import { AlarmList, type Alarm, type AlarmChange } from './alarms';
import { Commander } from './commander';
import { commandFor, type MachineRequest } from './commands';
import { byName, conditionOf, conditionPaths, type NamedCondition } from './condition';

const DIVIDER = 20;
export const UNKNOWN = 'UNKNOWN';

export interface MachineReport extends NamedCondition {
  errors: Alarm[];
}

export interface MachineListener {
  changed(report: MachineReport, timestamp: number): void;
  alarm(change: AlarmChange, timestamp: number): void;
  problem(error: McxError): void;
}

/** The Logic of a standard application: takes its commands, and tells each change of state, mode or errors. */
export class Machine {
  private readonly commander: Commander;
  private readonly stopListening: Unsubscribe;
  private readonly alarms: AlarmList;
  private readonly freshness: Freshness;
  private subscription: Subscription | undefined;
  private announced = '';
  private last: MachineReport | undefined;

  constructor(
    private readonly client: Client,
    { timeoutMs, alarmTexts }: { timeoutMs: number; alarmTexts: AlarmTexts },
    private readonly listener: MachineListener,
  ) {
    this.commander = new Commander(client, client.options.clock, timeoutMs);
    this.alarms = new AlarmList(alarmTexts);
    this.freshness = new Freshness(
      client.options.clock,
      () => this.subscription?.period ?? 0,
      () => this.loseSight(),
    );
    this.stopListening = client.onStatus(({ state }) => {
      // At the start the silence decides, so that a flow's first message is the true state where that comes promptly.
      if (state !== 'connected' && this.last) this.loseSight();
      this.watch();
    });
    this.watch();
  }

  /** Resolves when the machine has got there. */
  run(request: MachineRequest): Promise<void> {
    return this.commander.run(commandFor(request));
  }

  close(): void {
    this.stopListening();
    this.freshness.stop();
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
    this.freshness.reset();
    const condition = byName(conditionOf(readSample(sample)));
    const text = JSON.stringify(condition);
    if (text === this.announced) return;
    this.announced = text;
    const { alarms, changes } = this.alarms.update(condition.errors, sample.timestamp);
    this.tell({ ...condition, errors: alarms }, sample.timestamp);
    for (const change of changes) this.listener.alarm(change, sample.timestamp);
  }

  /** The errors stay as they were last seen: nothing says that they have gone. */
  private loseSight(): void {
    if (this.announced === UNKNOWN) return;
    this.announced = UNKNOWN;
    const mode = this.last?.mode === null ? null : UNKNOWN;
    this.tell({ state: UNKNOWN, mode, errors: this.last?.errors ?? [] }, this.client.options.clock.epoch());
  }

  /** A flow may change what it is given. */
  private tell(report: MachineReport, timestamp: number): void {
    this.last = report;
    this.listener.changed({ ...report, errors: report.errors.map((alarm) => ({ ...alarm })) }, timestamp);
  }
}
