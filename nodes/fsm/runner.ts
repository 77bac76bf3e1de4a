import type { Client } from '../../src/client/client';
import { Interpreter } from '../../src/fsm/definition/interpreter';
import type { Definition } from '../../src/fsm/definition/model';
import { MAX_QUEUED_EVENTS } from '../../src/fsm/event-queues';
import type { StateMachine } from '../../src/fsm/machine';
import type { McxError } from '../../src/protocol/errors';
import { every, type Timer } from '../../src/support/clock';
import type { FlowNode } from '../kit/runtime/flow-node';
import { ControllerSignals } from './controller-signals';
import { Outputs } from './outputs';
import { restoreState, saveState, type Occasion } from './saved-state';
import type { StateKeeper } from './state-keeper';
import { badgeOf, statusOf, type MachineStatus } from './status';

const SAVE_INTERVAL_MS = 1000;

export interface RunnerOptions {
  definition: Definition;
  client: Client | undefined;
  /** The same for as long as the connection leads to the same controller. */
  controller: () => string;
  cycleMs: number;
  keeper: StateKeeper;
}

/** Gives a machine its cycles, its signals, the connection's events and a memory. */
export class Runner {
  interpreter: Interpreter;
  private readonly signals: ControllerSignals;
  private readonly outputs: Outputs;
  private readonly timers: Timer[] = [];
  private deadline: { at: number; timer: Timer } | undefined;
  /** Undefined until the saved state has been looked for. */
  private loaded: { saved: unknown } | undefined;
  private started = false;
  private resumed = false;
  private connected: boolean | undefined;
  private frameCame = false;
  private stateChanged = false;
  private reenteredOnFailure = false;
  private failedWrites: Record<string, unknown>[] = [];

  constructor(
    private readonly flow: FlowNode,
    private readonly options: RunnerOptions,
  ) {
    const { definition, client, cycleMs, keeper } = options;
    const { clock } = flow.host;
    this.outputs = new Outputs(flow);
    this.signals = new ControllerSignals(
      client,
      { clock, cycleMs, paths: definition.signals, read: definition.readSignals },
      {
        frame: () => this.cycle(true),
        problem: (error) => this.outputs.failed(error, this.machine.activeState),
        writing: (signal, path) => {
          const mayLoop = this.reenteredOnFailure;
          return (error) => this.writeFailed({ signal, path }, error, mayLoop);
        },
      },
    );
    this.interpreter = this.newInterpreter();
    this.timers.push(every(clock, cycleMs, () => this.cycle(false)));
    if (keeper.continuous) this.timers.push(every(clock, SAVE_INTERVAL_MS, () => this.save()));
    if (client) flow.onClose(client.onStatus(() => this.followConnection()));
    this.signals.connectionChanged();
  }

  get machine(): StateMachine {
    return this.interpreter.machine;
  }

  /** Call once the other nodes can receive the first message. */
  async begin(): Promise<void> {
    this.loaded = { saved: await this.options.keeper.load() };
    if (!this.flow.closed) this.act(() => undefined);
  }

  /** Does something to the machine, and then whatever has to follow a change. */
  act(work: (machine: StateMachine) => unknown): void {
    if (this.signals.closed) return;
    this.startIfReady();
    work(this.machine);
    if (!this.started) return;
    if (this.stateChanged) this.save();
    this.stateChanged = false;
    this.armDeadline();
    this.flow.setNote(badgeOf(this.machine, this.signals), this.machine.activeState);
  }

  /** Leaves the active state as usual, since its exit may turn something off, and begins anew. */
  reset(): void {
    this.loaded &&= { saved: undefined };
    this.act(() => {
      if (this.started) this.interpreter.leave();
      this.interpreter = this.newInterpreter();
      this.started = this.resumed = false;
      this.connected = undefined;
      this.startIfReady();
    });
  }

  status(): MachineStatus {
    return statusOf(this.interpreter, this.signals, this.flow.host.clock, this.started);
  }

  async close(removed: boolean): Promise<void> {
    for (const timer of this.timers) timer.cancel();
    this.deadline?.timer.cancel();
    const state = this.started ? saveState(this.interpreter, this.occasion) : undefined;
    await this.signals.close();
    await this.options.keeper.close(state && { ...state, failedWrites: [...this.failedWrites] }, removed);
  }

  private get occasion(): Occasion {
    return { now: this.flow.host.clock.epoch(), controller: this.options.controller() };
  }

  private newInterpreter(): Interpreter {
    const { outputs } = this;
    return new Interpreter(this.options.definition, {
      clock: this.flow.host.clock,
      signals: this.signals,
      maxHoldMs: this.options.client?.options.timeoutMs,
      send: (message, event) => outputs.sent(message, event),
      entered: (transition, event) => {
        this.stateChanged = true;
        this.reenteredOnFailure = transition.event === 'writeFailed' && transition.from === transition.to;
        outputs.entered(transition, event);
      },
      ignored: (event, state) => outputs.ignored(event, state),
      timedOut: (event, state) => outputs.timedOut(event, state),
      raised: (error, event) => outputs.raised(error, this.machine.activeState, event),
      failed: (error) => outputs.failed(error, this.machine.activeState),
    });
  }

  private startIfReady(): void {
    if (this.started || !this.loaded || (this.interpreter.startsWithSignals && this.signals.pending)) return;
    const { saved } = this.loaded;
    const restored = saved === undefined ? undefined : restoreState(saved, this.interpreter, this.occasion);
    this.loaded = { saved: undefined };
    this.started = true;
    this.resumed = typeof restored === 'object';
    if (typeof restored === 'string') {
      const message = `${restored}, so the machine starts afresh.`;
      this.flow.node.warn(message);
      this.outputs.notice('error', { code: 'INVALID_DEFINITION', message, state: this.machine.activeState });
    } else if (restored) {
      this.outputs.resumed(restored.state);
      for (const event of restored.dropped) this.outputs.notice('ignored', { event, state: restored.state });
      for (const failure of restored.failedWrites ?? []) this.machine.interject('writeFailed', failure, false);
    }
    this.machine.start(typeof restored === 'object' ? restored : undefined);
    this.tellConnection();
  }

  /** Each frame is a cycle, so that guards see every one. The timer fills in when none came. */
  private cycle(forFrame: boolean): void {
    const due = forFrame || !this.frameCame;
    this.frameCame = forFrame;
    this.act((machine) => {
      for (const failure of this.failedWrites.splice(0)) this.tell('writeFailed', failure);
      if (due) machine.iterate();
    });
  }

  /** The event waits for the next cycle: a state that fails to write on entry could otherwise spin without a pause. */
  private writeFailed(target: { signal: string; path: string }, error: McxError, mayLoop: boolean): void {
    this.outputs.failed(error, this.machine.activeState);
    if (!mayLoop && this.failedWrites.length < MAX_QUEUED_EVENTS)
      this.failedWrites.push({ ...target, code: error.code, message: error.message });
  }

  private followConnection(): void {
    this.signals.connectionChanged();
    this.act(() => this.tellConnection());
  }

  private tellConnection(): void {
    const state = this.options.client?.status.state;
    const connected = state === 'connected';
    if (!this.started || state === undefined || connected === this.connected) return;
    // A machine that has never had a connection has not lost one, unless it is taking up where it left off.
    if (!connected && this.connected === undefined && (state === 'connecting' || !this.resumed)) return;
    this.connected = connected;
    this.tell(connected ? 'connected' : 'connectionLost', undefined);
  }

  private tell(event: string, data: unknown): void {
    try {
      this.machine.interject(event, data, true);
    } catch (error) {
      this.flow.report(error);
    }
  }

  private armDeadline(): void {
    const at = this.machine.deadline;
    if (at === (this.deadline?.at ?? Infinity)) return;
    this.deadline?.timer.cancel();
    this.deadline = undefined;
    if (at === Infinity) return;
    const { clock } = this.flow.host;
    const timer = clock.after(Math.max(1, at - clock.now()), () => {
      this.deadline = undefined;
      this.act((machine) => machine.expireState());
    });
    this.deadline = { at, timer };
  }

  private save(): void {
    if (this.started && this.options.keeper.continuous)
      this.options.keeper.write(saveState(this.interpreter, this.occasion));
  }
}
