import { types } from 'node:util';
import { compileFunction, createContext, Script } from 'node:vm';
import { McxError } from '../../protocol/errors';
import { messageOf } from '../../support/text';
import { HOOKS, type HookName } from './hooks';

const ARGUMENTS = ['p', 'dt', 'time', 'state', 'module', 'node', 'msg'];
const TIME_LIMIT_MS = 1000;
/** The time limit costs a thread for each call, which is too much to pay in every cycle for ever. */
const LIMITED_CYCLES = 100;
const callHook = new Script('runHook()');

type HookFunction = (...values: unknown[]) => unknown;

/** "line 3: " from the place in user code where an error arose. */
function placeOf(error: unknown): string {
  const stack = types.isNativeError(error) ? (error.stack ?? '') : '';
  const line = /mcx-hook:(\d+)/.exec(stack)?.[1];
  return line === undefined ? '' : `line ${line}: `;
}

/** The hooks of a module node, compiled in a context of their own as a Function node's code is. It is no sandbox. */
export class UserCode {
  private readonly context: Record<string, unknown>;
  private readonly functions = new Map<HookName, HookFunction>();
  private cycles = 0;

  constructor(sources: Record<HookName, string>, globals: Record<string, unknown>) {
    this.context = createContext({ ...globals });
    for (const hook of HOOKS.filter((each) => sources[each].trim() !== '')) {
      try {
        // In a block, so that the code may declare a name that an argument has.
        const body = `'use strict';{${sources[hook]}\n}`;
        this.functions.set(
          hook,
          compileFunction(body, ARGUMENTS, { parsingContext: this.context, filename: 'mcx-hook' }) as HookFunction,
        );
      } catch (error) {
        throw new McxError(
          'INVALID_DEFINITION',
          `The code of ${hook} cannot be read: ${placeOf(error)}${messageOf(error)}.`,
        );
      }
    }
  }

  has(hook: HookName): boolean {
    return this.functions.has(hook);
  }

  /** `values` are in the order of ARGUMENTS. */
  call(hook: HookName, values: unknown[]): unknown {
    const run = (): unknown => this.functions.get(hook)?.(...values);
    try {
      const unlimited = hook.startsWith('iterate') && ++this.cycles > LIMITED_CYCLES;
      const result = unlimited ? run() : this.runWithinLimit(run);
      if (!types.isPromise(result)) return result;
      result.catch(() => undefined);
      throw new Error('a hook runs within one cycle, and cannot return a promise');
    } catch (error) {
      throw new McxError('FAILED', placeOf(error) + messageOf(error));
    }
  }

  private runWithinLimit(run: () => unknown): unknown {
    this.context.runHook = run;
    return callHook.runInContext(this.context, { timeout: TIME_LIMIT_MS, displayErrors: false });
  }
}
