import { MAX_NAME_LENGTH } from '../../src/fsm/definition/schema';
import type { Duration } from '../../src/fsm/duration';
import type { StateMachine } from '../../src/fsm/machine';
import { ERROR_LEVELS } from '../../src/fsm/types';
import { McxError } from '../../src/protocol/errors';
import { describe } from '../../src/support/text';
import type { Message } from '../kit/runtime/host';
import { choiceOf, isBlank } from '../kit/runtime/settings';
import type { Runner } from './runner';

const ACTIONS = ['reset', 'clear', 'status', 'acknowledge'] as const;
const MAX_ERROR_TEXT = 500;

function deliverEvent(machine: StateMachine, message: Message): void {
  const { payload: data } = message;
  const name: unknown = message.topic;
  if (typeof name !== 'string' || name === '' || name.length > MAX_NAME_LENGTH) {
    throw new McxError(
      'INVALID_VALUE',
      `msg.topic must name an event in at most ${MAX_NAME_LENGTH} characters, and is ${describe(name)}.`,
    );
  }
  const level = ERROR_LEVELS.find((each) => each === name);
  if (level) {
    // An inject node's timestamp is no error number.
    const code = typeof data === 'number' && data >>> 0 === data ? data : 0;
    machine.raiseError(
      level,
      { code, message: typeof data === 'string' ? data.slice(0, MAX_ERROR_TEXT) : '' },
      message,
    );
    return;
  }
  const options = { origin: message, timeout: isBlank(message.timeout) ? undefined : (message.timeout as Duration) };
  if (!isBlank(message.priority))
    machine.addEvent(name, data, {
      ...options,
      priority: choiceOf('msg.priority', message.priority, ['low', 'high'] as const),
    });
  else if (name === 'acknowledge') machine.acknowledge(data, options);
  else machine.executeEvent(name, data, options);
}

/** Returns the answer to `status`. */
export function handleInput(runner: Runner, message: Message): Message | undefined {
  if (isBlank(message.action)) {
    runner.act((machine) => deliverEvent(machine, message));
    return undefined;
  }
  const action = choiceOf('msg.action', message.action, ACTIONS);
  // Left in place, it would act again on whatever machine the outputs lead to.
  const origin = { ...message, action: undefined };
  if (action === 'status') return { ...origin, topic: 'status', payload: runner.status() };
  if (action === 'reset') runner.reset();
  else if (action === 'clear') runner.act((machine) => machine.clear());
  else runner.act((machine) => machine.acknowledge(message.payload, { origin, silent: true }));
  return undefined;
}
