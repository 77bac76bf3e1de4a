import { isRecord } from '../../src/support/collections';
import { describe, oneLine } from '../../src/support/text';
import type { FlowNode } from '../shared/flow-node';

/** Code that runs in every cycle can send faster than any flow takes it. */
const MAX_OUTPUTS_PER_TURN = 10_000;

/** The `node` that a module's code sees. */
export function nodeApi(flow: FlowNode): object {
  let outputs = 0;
  const count = (): void => {
    if (outputs === 0) setImmediate(() => (outputs = 0));
    if (++outputs > MAX_OUTPUTS_PER_TURN)
      throw new Error(`more than ${MAX_OUTPUTS_PER_TURN} messages or log lines came at once`);
  };
  const logger = (level: 'log' | 'warn' | 'error') => (text: unknown) => {
    count();
    flow.node[level](typeof text === 'string' ? oneLine(text) : text);
  };
  return {
    log: logger('log'),
    warn: logger('warn'),
    error: logger('error'),
    send(message: unknown): void {
      count();
      if (!isRecord(message)) throw new Error(`node.send needs a message, not ${describe(message)}`);
      flow.send(flow.host.RED.util.cloneMessage(message));
    },
  };
}
