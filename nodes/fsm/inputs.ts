import type { Runner } from '../../src/control/fsm/runner';
import { statusOf } from '../../src/control/fsm/status';
import { MAX_NAME_LENGTH } from '../../src/fsm/definition/schema';
import { toMilliseconds } from '../../src/fsm/duration';
import { newEvent } from '../../src/fsm/event-queues';
import { ERROR_LEVELS } from '../../src/fsm/types';
import { McxError } from '../../src/protocol/errors';
import { describe } from '../../src/support/text';
import type { Message } from '../kit/runtime/host';
import { choiceOf, isBlank } from '../kit/runtime/settings';

const ACTIONS = ['reset', 'clear', 'status', 'acknowledge'] as const;
const MAX_ERROR_TEXT = 500;

function deliverEvent(runner: Runner, message: Message): void {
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
    runner.raiseError({ level, code, message: typeof data === 'string' ? data.slice(0, MAX_ERROR_TEXT) : '' }, message);
    return;
  }
  const priority = isBlank(message.priority)
    ? undefined
    : choiceOf('msg.priority', message.priority, ['low', 'high'] as const);
  const timeoutMs = isBlank(message.timeout)
    ? undefined
    : toMilliseconds(message.timeout, runner.options.definition.timeUnit);
  const acknowledged = name === 'acknowledge' && !priority && runner.machine.mail.acknowledge();
  runner.post({ ...newEvent(name, data, message, acknowledged), timeoutMs }, priority);
}

/** Returns the answer to `status`. */
export function handleInput(runner: Runner, message: Message): Message | undefined {
  if (isBlank(message.action)) {
    deliverEvent(runner, message);
    return undefined;
  }
  const action = choiceOf('msg.action', message.action, ACTIONS);
  // Left in place, it would act again on whatever machine the outputs lead to.
  const origin = { ...message, action: undefined };
  if (action === 'status') return { ...origin, topic: 'status', payload: statusOf(runner) };
  if (action === 'reset') runner.reset();
  else if (action === 'clear') runner.machine.mail.clear();
  else {
    runner.machine.mail.acknowledge();
    runner.post(newEvent('acknowledge', message.payload, origin, true));
  }
  return undefined;
}
