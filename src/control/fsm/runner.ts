import type { Client } from '../../client/client';
import type { Definition } from '../../fsm/definition/model';
import { newEvent } from '../../fsm/event-queues';
import type { MachineError, MachineEvent, Priority } from '../../fsm/types';
import { McxError } from '../../protocol/errors';
import { every, type Clock, type Timer } from '../../support/clock';
import type { Unsubscribe } from '../../support/signal';
import { quote } from '../../support/text';
import type { Effects, Image, Report, SignalWrite } from './effects';
import { Images } from './images';
import { Scanner } from './scan';
import { SignalWrites } from './signal-writes';

const SAFE_RETRY_MS = 500;

export interface RunnerOptions {
  definition: Definition;
  client: Client | undefined;
  clock: Clock;
  cycleMs: number;
}

export interface RunnerListener {
  report(report: Report): void;
  /** After each scan, and whenever the status may have changed. `moved` tells that a state was entered. */
  scanned(moved: boolean): void;
}

/** Gives a machine its cycles, its images and the connection's news, and scans whenever it may. An idle machine sleeps. */
export class Runner {
  machine: Scanner;
  readonly images: Images;
  readonly writes: SignalWrites;
  /** The connection has been down, so the outputs are in no known state until the safe values are written. */
  outputsUnknown = false;
  private running = false;
  /** The machine before a reset, whose exit actions are still to run. */
  private leaving: Scanner | undefined;
  /** None while the machine sleeps. */
  private timers: Timer[] | undefined;
  private readonly stopListening: Unsubscribe | undefined;
  private deadline: { at: number; timer: Timer } | undefined;
  private frameCame = false;
  /** A write has failed. Scans wait for the next cycle, since without a connection they would otherwise spin. */
  private resting = false;
  private told: { connected?: boolean; stale?: boolean } = {};
  private resumed = false;

  constructor(
    readonly options: RunnerOptions,
    private readonly listener: RunnerListener,
  ) {
    const { definition, client, clock, cycleMs } = options;
    this.machine = new Scanner(definition);
    this.images = new Images(
      client,
      { clock, cycleMs, paths: definition.signals, read: definition.readSignals },
      {
        frame: (frame) => this.cycle(frame),
        stir: () => this.wake(),
        changed: () => this.scan(),
        problem: (error) => this.fail(error),
      },
    );
    this.writes = new SignalWrites(client, definition.signals, {
      failed: (write, path, error) => this.writeFailed(write, path, error),
      settled: () => {
        this.images.written();
        this.scan();
      },
    });
    this.wake();
    this.stopListening = client?.onStatus(() => {
      this.wake();
      this.images.connectionChanged();
      this.scan();
    });
    this.images.connectionChanged();
  }

  /** Starts the machine, or lets one go on whose state has been restored. */
  begin(): void {
    this.running = true;
    this.resumed = this.machine.started;
    this.scan();
  }

  /** With a priority it is queued. */
  post(event: MachineEvent, priority?: Priority): void {
    event.heldAt = this.options.clock.now();
    if (priority) this.machine.mail.queues.add(event, priority);
    else this.machine.mail.add('external', event);
    this.scan();
  }

  raiseError(error: MachineError, origin: unknown): void {
    const { mail, chart } = this.machine;
    this.listener.report({ kind: 'raised', state: chart.leaf, error, event: mail.raiseError(error, origin) });
    this.scan();
  }

  /** Leaves the active states as usual, since an exit may turn something off, and begins anew. */
  reset(): void {
    if (this.machine.started) this.leaving = this.machine;
    this.machine = new Scanner(this.options.definition);
    [this.told, this.resumed] = [{}, false];
    this.scan();
  }

  async close(): Promise<void> {
    this.wake();
    this.running = false;
    for (const timer of [...(this.timers ?? []), this.deadline?.timer]) timer?.cancel();
    this.stopListening?.();
    if (this.leaving) this.apply(this.leaving.leave(this.images.latest, this.options.clock.now()));
    this.images.close();
    await this.writes.close(this.options.clock);
  }

  /** Each frame is a cycle. The timer fills in when none came. */
  private cycle(frame: Image | undefined): void {
    const due = frame !== undefined || !this.frameCame;
    this.frameCame = frame !== undefined;
    if (!due) return;
    const { client, clock } = this.options;
    if (frame) this.machine.observe(frame, clock.now());
    const timeoutMs = client?.options.timeoutMs ?? Infinity;
    for (const { name } of this.machine.mail.takeSuperseded(clock.now() - timeoutMs)) {
      const dropped = `The event ${quote(name)} was dropped after waiting for ${timeoutMs} ms, and a newer one follows.`;
      this.fail(new McxError('BUSY', `${dropped} Events come faster than their signals can be read.`));
    }
    this.machine.cycleDue = true;
    this.resting = false;
    if (this.scan() && this.images.steady && this.writes.owed.size === 0) this.sleep();
  }

  /** Until something asks for a scan, or the feed has news. */
  private sleep(): void {
    for (const timer of this.timers ?? []) timer.cancel();
    this.timers = undefined;
    this.images.sleep();
  }

  private wake(): void {
    if (this.timers) return;
    const { clock, cycleMs } = this.options;
    this.timers = [
      every(clock, cycleMs, () => this.cycle(undefined)),
      every(clock, SAFE_RETRY_MS, () => this.payOwed()),
    ];
    const frame = this.images.wake();
    if (frame) this.machine.observe(frame, clock.now());
  }

  /** Tells whether the machine was scanned and is idle. */
  private scan(): boolean {
    if (!this.running) return false;
    this.wake();
    const { machine, images, leaving } = this;
    const now = this.options.clock.now();
    if (machine.started) this.followConnection();
    const image = this.writes.busy || this.resting ? undefined : images.current();
    const urgent = machine.mail.errors.length > 0;
    let moved = false;
    if (!machine.started && (image ?? urgent)) {
      this.leaving = undefined;
      if (leaving) this.apply(leaving.leave(image ?? images.latest, now));
      // The exits' writes end the scan too.
      if (urgent || !this.writes.busy) {
        moved = this.apply(machine.start(image ?? images.latest, now));
        this.outputsUnknown = false;
        this.followConnection();
      }
    }
    if (machine.started && image && !this.writes.busy) {
      this.followSignals();
      moved = this.apply(machine.scan(image, now)) || moved;
    } else if (urgent) moved = this.apply(machine.scanErrors(images.latest, now)) || moved;
    this.armDeadline(now);
    this.listener.scanned(moved);
    return image !== undefined && !this.writes.busy && this.machine.idle;
  }

  private apply({ writes, reports }: Effects): boolean {
    for (const write of writes) this.writes.send(write);
    for (const report of reports) this.listener.report(report);
    return reports.some(({ kind }) => kind === 'entered');
  }

  private followConnection(): void {
    const status = this.options.client?.status;
    const connected = status?.state === 'connected';
    if (!status || (status.state === 'connecting' && this.told.connected === undefined)) return;
    if (connected && this.outputsUnknown) this.makeSafe();
    this.outputsUnknown = !connected;
    // A machine that has never had a connection has not lost one, unless it is taking up where it left off.
    if (connected === (this.told.connected ?? (this.resumed ? undefined : false))) return;
    this.told.connected = connected;
    this.tell(connected ? 'connected' : 'connectionLost');
  }

  private followSignals(): void {
    const { stale } = this.images;
    if (stale === (this.told.stale ?? false) || this.told.connected === undefined) return;
    this.told.stale = stale;
    this.tell(stale ? 'signalsStale' : 'signalsFresh');
  }

  private makeSafe(): void {
    for (const signal of this.options.definition.safe.keys()) this.writes.owed.add(signal);
    this.payOwed();
    if (this.machine.dropHolds()) this.tell('holdsDropped', undefined, false);
  }

  private payOwed(): void {
    const { client, definition } = this.options;
    if (!this.running || client?.status.state !== 'connected') return;
    for (const signal of [...this.writes.owed]) {
      this.writes.send({ signal, value: definition.safe.get(signal), stop: true, safe: true, quiet: true });
    }
  }

  private writeFailed({ signal, quiet }: SignalWrite, path: string, error: McxError): void {
    this.resting = true;
    this.fail(error);
    if (!quiet) this.tell('writeFailed', { signal, path, code: error.code, message: error.message });
  }

  private tell(name: string, data?: unknown, silent = true): void {
    try {
      this.machine.mail.add('news', newEvent(name, data, undefined, silent));
    } catch (error) {
      this.fail(error as McxError);
    }
  }

  private fail(error: McxError): void {
    this.listener.report({ kind: 'failed', state: this.machine.chart.leaf, error });
  }

  /** A timeout that is overdue waits for an image, and that brings its own scan. */
  private armDeadline(now: number): void {
    const at = this.machine.deadline;
    if (at === (this.deadline?.at ?? Infinity)) return;
    this.deadline?.timer.cancel();
    const due = (): void => {
      // A timer may fire early, and a sleeping machine has no cycle to make up for that.
      if (this.options.clock.now() < at) this.deadline = undefined;
      this.scan();
    };
    this.deadline = at === Infinity ? undefined : { at, timer: this.options.clock.after(Math.max(1, at - now), due) };
  }
}
