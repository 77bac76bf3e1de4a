import type { Client } from '../../client/client';
import type { Assignment } from '../../client/writes';
import { McxError, toMcxError, type ErrorCode } from '../../protocol/errors';
import { InterpreterCommand, type RobotPaths } from '../../protocol/robot-application';
import { jointsApart } from './arrival';
import { POLL_MS, REACTION_MS } from './motion';
import { goesToPoint, readSight, requirePaths, runsProgram, type Sight } from './sight';

/** Radians between two looks. */
const STILL = 2e-4;
/** What a controller that pauses or is behind gives. */
const PASSING: readonly ErrorCode[] = ['NOT_CONNECTED', 'BUSY', 'TIMEOUT', 'OUTCOME_UNKNOWN'];

interface Halt {
  /** Written with the stop. */
  more: readonly Assignment[];
  /** Leaves nothing that a later play could start, be it one of ours that the controller has held up. */
  reset: boolean;
  /** Told of each failure after which the stop is tried again. */
  heldUp(error: McxError): void;
}

const poll = ({ options }: Client): Promise<void> => new Promise((resolve) => options.clock.after(POLL_MS, resolve));

function writeStop(client: Client, paths: RobotPaths, { more, reset }: Halt): Promise<void> {
  const { interpreterCommand, activateSemiAuto, activateMoveToStart } = paths;
  const all: Assignment[] = [
    [interpreterCommand, InterpreterCommand.STOP],
    [activateSemiAuto, 0],
    [activateMoveToStart, 0],
    ...more,
  ];
  return client.withTree(async (tree) => {
    requirePaths(tree, [interpreterCommand]);
    const present = all.filter(([path]) => tree.leaves.has(path));
    await client.set(present, { stop: true });
    if (reset) await client.set([[interpreterCommand, InterpreterCommand.RESET]], { stop: true });
  });
}

async function untilAtRest(client: Client, paths: RobotPaths): Promise<Sight> {
  const { clock } = client.options;
  const deadline = clock.now() + REACTION_MS;
  let before = await readSight(client, paths);
  do {
    await poll(client);
    const sight = await readSight(client, paths);
    if (!runsProgram(sight) && !goesToPoint(sight) && jointsApart(before.joints, sight.joints) <= STILL) return sight;
    before = sight;
  } while (clock.now() < deadline);
  throw new McxError('TIMEOUT', `The arm did not come to rest within ${REACTION_MS} ms.`);
}

/**
 * Gives the arm at rest, or the reason why it was not seen so. A program runs on through a pause in the controller's
 * answers, and a second stop does no harm. So this tries again, though never over a later connection.
 */
export async function halt(client: Client, paths: RobotPaths, how: Halt): Promise<Sight | McxError> {
  const { tree, options } = client;
  const deadline = options.clock.now() + REACTION_MS;
  const mayRetry = (): boolean => tree !== undefined && client.tree === tree && options.clock.now() < deadline;
  for (;;) {
    const outcome = await writeStop(client, paths, how)
      .then(() => untilAtRest(client, paths))
      .catch(toMcxError);
    if (!(outcome instanceof McxError && PASSING.includes(outcome.code) && mayRetry())) return outcome;
    how.heldUp(outcome);
    await poll(client);
    if (!mayRetry()) return outcome;
  }
}
