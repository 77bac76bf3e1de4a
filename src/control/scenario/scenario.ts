import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Simulator } from '../../simulator/simulator';
import type { ErrorLevelName } from '../../fsm/types';
import { Replay, type ReplayReport, type ReplayRequest } from '../replay/replay';

const STEPS_PER_TURN = 50;

export type ScenarioRequest =
  | { action: 'pause' | 'resume' | 'expireSessions' | 'stopReplay' }
  | { action: 'step'; cycles: number }
  | { action: 'speed'; speed: number }
  | { action: 'lag'; lagMs: number }
  | { action: 'dropConnections' | 'restart'; outageMs: number }
  | { action: 'raiseError'; level: ErrorLevelName; code: number };

export interface Pace {
  running: boolean;
  speed: number;
  lagMs: number;
  /** Of this scenario's own replay. */
  replay: Replay['phase'];
}

/** Steers a simulator's time, and brings about the faults that a flow should survive. */
export class Scenario {
  private closed = false;
  private lastReplay: Replay | undefined;

  constructor(private readonly simulator: Simulator) {}

  get pace(): Pace {
    const { pacer, server } = this.simulator;
    return {
      running: pacer.running,
      speed: pacer.speed,
      lagMs: server.lagMs,
      replay: this.lastReplay?.phase ?? 'over',
    };
  }

  async run(request: ScenarioRequest): Promise<void> {
    const { simulator } = this;
    simulator.settle();
    simulator.catchUp();
    if (request.action === 'pause') simulator.pacer.pause();
    else if (request.action === 'resume') simulator.pacer.resume();
    else if (request.action === 'step') await this.step(request.cycles);
    else if (request.action === 'speed') simulator.pacer.setSpeed(request.speed);
    else if (request.action === 'lag') simulator.server.lagMs = request.lagMs;
    else if (request.action === 'expireSessions') simulator.server.expireSessions();
    else if (request.action === 'stopReplay') simulator.application.feed?.stop();
    else if (request.action === 'raiseError') simulator.raiseError(request.level, request.code);
    else if ('outageMs' in request) {
      if (request.action === 'restart') simulator.restart();
      simulator.server.refuseFor(request.outageMs);
    }
  }

  /** Resolves when it has ended. `began` is called when the recording has been checked. */
  replay(request: ReplayRequest, began: () => void): Promise<ReplayReport> {
    this.simulator.settle();
    this.simulator.catchUp();
    this.lastReplay = new Replay(this.simulator.application, request, began);
    return this.lastReplay.done;
  }

  endOwnReplay(): void {
    this.lastReplay?.stop();
  }

  /** Ends any stepping and replaying. */
  close(): void {
    this.closed = true;
    this.endOwnReplay();
  }

  private async step(cycles: number): Promise<void> {
    this.simulator.pacer.pause();
    for (let done = 1; done <= cycles && !this.closed; done++) {
      this.simulator.application.step();
      if (done % STEPS_PER_TURN === 0) await nextTurn();
    }
  }
}
