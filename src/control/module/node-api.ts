import { isList, isRecord } from '../../support/collections';
import { describe, oneLine } from '../../support/text';

export type ModuleMessage = Record<string, unknown>;

/** Takes what a module's code sends and logs. A message is still the code's own, so copy it before passing it on. */
export interface ModuleOutput {
  send(message: ModuleMessage): void;
  log(text: unknown): void;
  warn(text: unknown): void;
  error(text: unknown, message: ModuleMessage | undefined): void;
}

/** Code that runs in every cycle can send faster than any flow takes it. */
const MAX_OUTPUTS_PER_TURN = 10_000;

const asLine = (text: unknown): unknown => (typeof text === 'string' ? oneLine(text) : text);

/** What a Function node with one output may send: a message, `[message]`, `[[first, second]]`, or nothing. */
export function messagesIn(output: unknown): ModuleMessage[] {
  if (isList(output) && output.length > 1)
    throw new Error('the node has one output, so several messages go in a list of their own: [[first, second]]');
  const given = [output].flat(2).filter((each) => each !== null && each !== undefined);
  if (given.every(isRecord)) return given;
  throw new Error(`only messages can be sent, not ${describe(output)}`);
}

/** The `node` that a module's code sees. */
export function nodeApi(receiver: ModuleOutput): object {
  let outputs = 0;
  const count = (): void => {
    if (outputs === 0) setImmediate(() => (outputs = 0));
    if (++outputs > MAX_OUTPUTS_PER_TURN)
      throw new Error(`more than ${MAX_OUTPUTS_PER_TURN} messages or log lines came at once`);
  };
  const logger = (level: 'log' | 'warn') => (text: unknown) => {
    count();
    receiver[level](asLine(text));
  };
  return {
    log: logger('log'),
    warn: logger('warn'),
    error(text: unknown, message?: unknown): void {
      count();
      receiver.error(asLine(text), isRecord(message) ? message : undefined);
    },
    send(output: unknown): void {
      for (const message of messagesIn(output)) {
        count();
        receiver.send(message);
      }
    },
  };
}
