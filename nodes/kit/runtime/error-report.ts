import { toMcxError } from '../../../src/protocol/errors';

/** The sidebar folds text at 80 characters, but shows whole what Node-RED has encoded as a pattern. Lists may fold. */
function forSidebar(message: string): unknown {
  return message.includes('\n') ? message : { __enc__: true, type: 'regexp', data: message };
}

/**
 * A failure as Node-RED is given it. The Debug sidebar folds an Error into a cut-off object, and text would lose
 * `msg.error.code`. So this is no Error, but has all that Catch and the log read of one, and its JSON is the sentence.
 */
export function errorReport(failure: unknown): Error {
  const error = toMcxError(failure);
  const { name, code, message, stack } = error;
  const report = { name, code, message, stack, toString: () => error.toString(), toJSON: () => forSidebar(message) };
  return report;
}
