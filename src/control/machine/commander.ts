import type { Client } from '../../client/client';
import type { Value } from '../../protocol/elements';
import { McxError } from '../../protocol/errors';
import { logicPaths } from '../../protocol/standard-application';
import type { Clock } from '../../support/clock';
import type { Command, CommandKind } from './commands';
import { conditionOf, conditionPaths, inWords, type Condition } from './condition';
import { COMMAND_PATHS, CommandWatch } from './rivals';

const POLL_MS = 20;
/** Several cycles of a controller's logic, which sees only the last command written before each. */
const COMMAND_GAP_MS = 50;

interface Attempt {
  owner: Commander;
  watch: CommandWatch;
  /** It has been ended from outside, for `reason`. */
  closed: boolean;
  reason?: McxError;
  wake?: () => void;
}

// For each controller, whichever node gave the command: an "off" must end another node's "engage".
const underWay = new WeakMap<Client, Map<CommandKind, Attempt>>();

const lastStateCommand = new WeakMap<Client, { kind: CommandKind; until: number; contested?: true }>();

/** Carries a command through to its state. It reads rather than streams, since a read cannot be older than a write. */
export class Commander {
  constructor(
    private readonly client: Client,
    private readonly clock: Clock,
    private readonly timeoutMs: number,
  ) {}

  async run(command: Command): Promise<void> {
    const { client } = this;
    const attempts = underWay.get(client) ?? new Map<CommandKind, Attempt>();
    underWay.set(client, attempts);
    // Its write could replace the stop before the controller has seen that.
    if (attempts.has('stop') && command.kind !== 'stop')
      throw new McxError('FAILED', `Could not ${command.goal}: an emergency stop is under way.`);
    const superseded = [...attempts].filter(([kind]) => kind === command.kind || command.kind === 'stop');
    for (const [, older] of superseded) this.end(older, new McxError('FAILED', 'a newer command took its place'));
    const attempt: Attempt = { owner: this, watch: new CommandWatch(), closed: false };
    attempts.set(command.kind, attempt);
    const stopListening = client.onStatus(({ state }) => {
      if (state !== 'connected')
        this.end(attempt, new McxError('OUTCOME_UNKNOWN', 'the connection was lost on the way'));
    });
    try {
      await this.pursue(command, attempt, superseded.length > 0);
    } finally {
      stopListening();
      if (attempts.get(command.kind) === attempt) attempts.delete(command.kind);
    }
  }

  close(): void {
    for (const attempt of underWay.get(this.client)?.values() ?? []) {
      if (attempt.owner === this) this.end(attempt, new McxError('OUTCOME_UNKNOWN', 'the node was closed on the way'));
    }
  }

  private async pursue(command: Command, attempt: Attempt, superseding: boolean): Promise<void> {
    const deadline = this.clock.now() + this.timeoutMs;
    const written = new Set<string>();
    const besideStateChange = underWay.get(this.client)?.has('state') ?? false;
    let condition: Condition | undefined;
    const failure = (code: McxError['code'], reason: string): McxError =>
      new McxError(code, `Could not ${command.goal}: ${reason}.${condition ? ` ${inWords(condition)}` : ''}`);
    const checkStillWanted = (): void => {
      if (attempt.reason) throw failure(attempt.reason.code, attempt.reason.message);
    };

    const write = ({ path, value }: { path: string; value: number }): Promise<void> => {
      for (const { watch } of underWay.get(this.client)?.values() ?? []) watch.ownWrite(path, value);
      return this.client
        .set([[path, value]], { writer: attempt, stop: command.kind === 'stop' })
        .catch((error: unknown) => {
          checkStillWanted();
          throw error;
        });
    };

    if (command.atOnce) await write(command.atOnce);
    // The older command may not show yet, and the goal would then only seem to be reached.
    if (superseding) await this.pause(attempt);
    for (;;) {
      checkStillWanted();
      const values = await this.read(attempt.watch);
      const before = condition ?? conditionOf(values);
      condition = conditionOf(values);
      checkStillWanted();
      const move = command.next(condition, written.size > 0);
      if (typeof move === 'object' && 'refuse' in move) throw failure('FAILED', move.refuse);
      const foreign = attempt.watch.foreignIn(values);
      if (command.overruled({ before, now: condition, ...foreign, written: written.size > 0, besideStateChange }))
        throw failure('FAILED', 'someone else sent the machine another way');
      if (move === 'reached') return;
      if (this.clock.now() >= deadline) throw failure('TIMEOUT', `it did not get there within ${this.timeoutMs} ms`);

      // Each command is written once. A mode's is written again only from a new mode or state, which may have undone it.
      const forMode = move?.path === logicPaths.modeCommand;
      const key = JSON.stringify([move?.value, forMode && [condition.mode, condition.state]]);
      if (move && !written.has(key) && (forMode || this.takeTurn(command.kind))) {
        written.add(key);
        await write(move);
      }
      await this.pause(attempt);
    }
  }

  /** An acknowledgement and a change of state share one parameter, and neither may write over the other. */
  private takeTurn(kind: CommandKind): boolean {
    const [last, now] = [lastStateCommand.get(this.client), this.clock.now()];
    if (last && last.kind !== kind && now < last.until) {
      last.contested = true;
      return false;
    }
    // Acknowledgements in quick succession would otherwise keep an "off" waiting for ever.
    const stateWaits = last?.kind === 'acknowledge' && last.contested && underWay.get(this.client)?.has('state');
    if (kind === 'acknowledge' && stateWaits) return false;
    lastStateCommand.set(this.client, { kind, until: now + COMMAND_GAP_MS });
    return true;
  }

  private async read(watch: CommandWatch): Promise<Record<string, Value>> {
    const values = await this.client.withTree((tree) => {
      watch.beforeRead();
      return this.client.get([...conditionPaths(tree), ...COMMAND_PATHS.filter((path) => tree.leaves.has(path))]);
    });
    return values as Record<string, Value>;
  }

  private pause(attempt: Attempt): Promise<void> {
    return new Promise((resolve) => {
      const timer = this.clock.after(attempt.closed ? 0 : POLL_MS, resolve);
      attempt.wake = () => {
        timer.cancel();
        resolve();
      };
    });
  }

  private end(attempt: Attempt, reason: McxError): void {
    attempt.closed = true;
    attempt.reason ??= reason;
    attempt.wake?.();
  }
}
