import type { Runner } from '../../src/control/fsm/runner';
import { restoreState, saveState, type Occasion } from '../../src/control/fsm/saved-state';
import { Testament, Testaments, type Reach } from '../../src/control/fsm/testament';
import { McxError } from '../../src/protocol/errors';
import { every } from '../../src/support/clock';
import type { FlowNode } from '../kit/runtime/flow-node';
import { flowsStarted, type Host } from '../kit/runtime/host';
import type { SharedConnection } from '../kit/runtime/shared-connection';
import type { Outputs } from './outputs';
import { DISABLED, forgetDeleted, type StateKeeper } from './state-keeper';

/** What the machines of one Node-RED share over its deploys. */
export class Succession {
  readonly testaments: Testaments;
  /** Nodes are closing for a deploy, and not because the flows or Node-RED stop. */
  deploying = false;

  constructor(host: Host) {
    const { RED, clock } = host;
    this.testaments = new Testaments(clock);
    let running: unknown;
    RED.events.on('flows:starting', ({ config }: { config: unknown }) => ([running, this.deploying] = [config, false]));
    RED.events.on('flows:stopping', ({ config }: { config: unknown }) => (this.deploying = config !== running));
    flowsStarted.on(() => forgetDeleted(host));
    // Successors take theirs on this same signal.
    flowsStarted.on(() => queueMicrotask(() => this.testaments.carryOutUnclaimed()));
  }
}

export interface Machine {
  runner: Runner;
  keeper: StateKeeper;
  outputs: Outputs;
  connection: SharedConnection | undefined;
}

/** Starts or resumes a node's machine, keeps its state, and sees to its outputs when it ends. */
export class LifeCycle {
  private inherited: string[] = [];
  private unreadable: McxError | undefined;
  private readonly settled: Promise<void>;
  private settle = (): void => undefined;
  private beginning: Promise<void> | undefined;

  constructor(
    private readonly flow: FlowNode,
    private readonly succession: Succession,
    private readonly machine: Machine,
  ) {
    this.settled = new Promise((resolve) => (this.settle = resolve));
    const saving = machine.keeper.continuous ? every(flow.host.clock, 1000, () => this.save()) : undefined;
    flow.onClose((removed) => {
      saving?.cancel();
      this.settle();
      return this.end(removed);
    });
    flow.whenFlowsStarted(() =>
      machine.keeper.load(
        (saved) => this.start(saved),
        (cause) => this.waitForStore(cause),
      ),
    );
  }

  /**
   * A message that comes early is meant for the state that is still being loaded. A reset starts a machine whose state
   * cannot be read, and the result tells that it did.
   */
  async admit(resets: boolean): Promise<boolean> {
    await this.settled;
    const starts = resets && !this.beginning && !this.flow.closed;
    if (starts) this.start(undefined);
    await this.beginning;
    if (this.flow.closed) throw new McxError('FAILED', 'The machine was closed before it could take the message.');
    if (this.unreadable) throw this.unreadable;
    return starts;
  }

  save(): void {
    const { keeper, runner } = this.machine;
    if (keeper.continuous && runner.machine.started) keeper.write(saveState(runner, this.occasion));
  }

  private get occasion(): Occasion {
    const { connection, keeper } = this.machine;
    return { now: this.flow.host.clock.epoch(), controller: connection?.target ?? '', project: keeper.project };
  }

  private start(saved: unknown): void {
    this.machine.keeper.stopLoading();
    this.beginning ??= this.begin(saved).catch((error: unknown) => this.flow.report(error));
    this.settle();
  }

  private async begin(saved: unknown): Promise<void> {
    const { flow } = this;
    const { runner, outputs } = this.machine;
    const { testaments } = this.succession;
    const { chart } = runner.machine;
    let restored: string | string[] | undefined;
    if (saved !== undefined)
      restored = saved === DISABLED ? 'The node was disabled' : restoreState(saved, runner, this.occasion);
    if (Array.isArray(restored)) this.inherited = testaments.passTo(flow.node.id, runner);
    // By now the other machines of this deploy have taken their testaments, and the unclaimed ones are under way.
    await Promise.resolve();
    await testaments.outOfTheWay(flow.node.id, runner);
    if (runner.writes.closed || flow.closed) return;
    if (this.unreadable) flow.setNote(undefined);
    this.unreadable = undefined;
    if (typeof restored === 'string') {
      const message = `${restored}, so the machine starts afresh.`;
      flow.node.warn(message);
      outputs.notice('error', { code: 'INVALID_DEFINITION', message, state: chart.leaf });
    } else if (restored) {
      outputs.resumed(chart.leaf, chart.parents);
      for (const event of restored) outputs.notice('ignored', { event, state: chart.leaf });
    }
    runner.begin();
  }

  private waitForStore(cause: string): void {
    const { flow } = this;
    const remedy = 'The node keeps trying, and the action "reset" starts it afresh.';
    this.unreadable = new McxError('FAILED', `The machine waits for its saved state: ${cause}. ${remedy}`);
    flow.setNote({ fill: 'red', shape: 'ring', text: 'saved state unreadable' }, 'saved state unreadable');
    flow.report(this.unreadable);
    // A crash may have left an output on, and nothing watches it meanwhile.
    const reach = this.machine.connection?.reach();
    if (reach) void this.succession.testaments.carryOut(flow.node.id, this.testament(reach));
    this.settle();
  }

  private async end(removed: boolean): Promise<void> {
    const { runner, keeper, connection } = this.machine;
    const { id } = this.flow.node;
    const { testaments, deploying } = this.succession;
    const reach = connection?.reach();
    keeper.stopLoading();
    await runner.close();
    const { started } = runner.machine;
    const work = [keeper.close(started ? () => saveState(runner, this.occasion) : undefined, removed)];
    if (reach && (started || runner.writes.last.size > 0)) {
      if (deploying && !removed) testaments.deposit(id, this.testament(reach));
      else work.push(testaments.carryOut(id, this.testament(reach)));
    }
    await Promise.all(work);
  }

  private testament(reach: Reach): Testament {
    const { node } = this.flow;
    return new Testament(this.machine.runner, this.inherited, reach, (message) => node.warn(message));
  }
}
