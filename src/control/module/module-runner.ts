import { McxError } from '../../protocol/errors';
import type { ParameterSpec } from '../../protocol/parameter-spec';
import type { ModuleEntry } from '../../simulator/application';
import { ModuleError, ModuleState } from '../../simulator/module-host';
import type { Simulator } from '../../simulator/simulator';
import type { HookName } from './hooks';
import { messagesIn, nodeApi, type ModuleMessage, type ModuleOutput } from './node-api';
import { scriptedModule, type ScriptedModule } from './scripted-module';
import { UserCode } from './user-code';

export type ModuleStatus = 'running' | 'stopped' | 'failed';

export interface ModuleOptions {
  name: string;
  task: string;
  parameters: ReadonlyMap<string, ParameterSpec>;
  sources: Record<HookName, string>;
  globals: Record<string, unknown>;
}

export interface ModuleListener extends ModuleOutput {
  status(status: ModuleStatus): void;
  /** A hook failed that no call of `deliver` is waiting on. */
  problem(error: McxError): void;
}

function statusOf(state: number, error: number): ModuleStatus {
  if (error === ModuleError.CALLBACK_FAILED) return 'failed';
  return state === ModuleState.OP ? 'running' : 'stopped';
}

/** Keeps a user's code running as a module of a simulator, over its restarts. */
export class ModuleRunner {
  private readonly entry: ModuleEntry;
  private readonly remove: () => void;
  private module: ScriptedModule | undefined;
  private delivery: { failure?: McxError } | undefined;

  constructor(
    private readonly simulator: Simulator,
    { name, task, parameters, sources, globals }: ModuleOptions,
    listener: ModuleListener,
  ) {
    const code = new UserCode(sources, globals);
    const node = nodeApi(listener);
    this.entry = {
      name,
      task,
      create: () => (this.module = scriptedModule(code, parameters, node)),
      failed: (error) => (this.delivery ? (this.delivery.failure ??= error) : listener.problem(error)),
      changed: (state, error) => listener.status(statusOf(state, error)),
    };
    this.remove = simulator.addModule(this.entry);
  }

  /** Runs `onMessage`, and gives the messages that it returned. They are still the code's own. */
  deliver(message: ModuleMessage): ModuleMessage[] {
    const { simulator } = this;
    simulator.settle();
    simulator.catchUp();
    const running = simulator.application.hostOf(this.entry);
    if (!running || running.failed)
      throw new McxError(
        'FAILED',
        'The module has failed, and takes no messages until it is deployed again or acknowledged.',
      );
    let results: ModuleMessage[] = [];
    const delivery: typeof this.delivery = (this.delivery = {});
    running.guard('onMessage', () => {
      const returned = this.module?.onMessage(running, message);
      if (typeof returned === 'object') results = messagesIn(returned);
      return returned;
    });
    this.delivery = undefined;
    if (delivery.failure) throw delivery.failure;
    return results;
  }

  close(): void {
    this.remove();
  }
}
