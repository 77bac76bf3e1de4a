import type { Node } from 'node-red';
import type { Outcome } from '../../src/control/write/turns';
import { McxError } from '../../src/protocol/errors';
import { messageOf, quote } from '../../src/support/text';
import type { Host, Message, Settings } from '../kit/runtime/host';
import { choiceOf, isBlank, jsonTextOf } from '../kit/runtime/settings';
import { VALUE_TYPES } from './value-types';

export type ValueSource = (message: Message, done: (outcome: Outcome) => void) => void;

/** Node-RED would make 0 of a blank, and round a 64-bit integer. */
function numberFrom(text: string): number | string {
  const number = Number(text);
  if (text.trim() === '' || !Number.isFinite(number)) throw new Error('It is not a number.');
  return /^-?\d+$/.test(text) && !Number.isSafeInteger(number) ? text : number;
}

/** Node-RED would make false of anything but "true". */
function booleanFrom(text: string): boolean {
  if (text !== 'true' && text !== 'false') throw new Error('It is neither true nor false.');
  return text === 'true';
}

/** Where a node's typedInput says that the value comes from. A mistake that shows without a message throws now. */
export function valueSource({ RED: { util } }: Host, node: Node, { value, valueType }: Settings): ValueSource {
  const type = choiceOf('valueType', valueType, VALUE_TYPES, 'msg');
  if (type === 'msg' && (isBlank(value) || value === 'payload')) return ({ payload }, done) => done({ value: payload });

  const text = typeof value === 'number' || typeof value === 'boolean' ? String(value) : jsonTextOf('value', value);
  const failure = (cause: unknown): McxError =>
    new McxError('INVALID_VALUE', `Cannot evaluate the ${type} value ${quote(text)}: ${messageOf(cause)}`);
  const answering =
    (done: (outcome: Outcome) => void) =>
    (error: unknown, result: unknown): void =>
      done(error || result === undefined ? { error: failure(error || 'It is undefined.') } : { value: result });

  try {
    if (type === 'jsonata') {
      const expression = util.prepareJSONataExpression(text, node);
      return (message, done) => util.evaluateJSONataExpression(expression, message, answering(done));
    }
    if (type === 'msg' || type === 'flow' || type === 'global' || type === 'env')
      return (message, done) => util.evaluateNodeProperty(text, type, node, message, answering(done));
    const read = { num: numberFrom, bool: booleanFrom }[type as string];
    const constant: unknown = read ? read(text) : util.evaluateNodeProperty(text, type, node, {});
    return (_message, done) => done({ value: constant });
  } catch (error) {
    throw failure(error);
  }
}
